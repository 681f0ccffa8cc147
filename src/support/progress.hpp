// Reports one phase of an operation to the user's callback, which may cancel it.
#pragma once

#include <algorithm>

#include "support/error.hpp"
#include "support/options.hpp"

namespace h2 {

/// Reports 0 at once, then about every hundredth of `total` units of work, and 1 when all are done.
/// Throws Status::cancelled if the callback asks for it, so advance only before a result is swapped in.
class Progress {
public:
    Progress(const Options& options, const char* phase, Index total)
        : callback_(options.progress), user_(options.progress_user), phase_(phase), total_(total) {
        advance(0);
    }

    void advance(Index work) {
        done_ += work;
        if (callback_ == nullptr || done_ < next_) return;
        const bool finished = done_ >= total_;
        next_ = finished ? std::numeric_limits<Index>::max() : std::min(total_, done_ + total_ / 100 + 1);
        const double fraction = finished ? 1 : static_cast<double>(done_) / static_cast<double>(total_);
        if (callback_(user_, phase_, fraction) != 0)
            fail(Status::cancelled, "the progress callback cancelled the phase \"", phase_, "\"");
    }

private:
    ProgressCallback callback_;
    void* user_;
    const char* phase_;
    Index total_, done_ = 0, next_ = 0;
};

}  // namespace h2
