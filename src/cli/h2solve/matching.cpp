#include "cli/h2solve/matching.hpp"

#include <cmath>
#include <limits>
#include <queue>

#include "cli/h2solve/stop.hpp"

namespace h2::cli {
namespace {

constexpr Index none = -1;
constexpr double unreached = std::numeric_limits<double>::infinity();

/// An entry costs −log|A_ij| − u_i − v_j. The prices u and v keep that at least 0, and 0 where it is matched.
class Matching {
public:
    explicit Matching(const Sparse& a)
        : a_(a),
          u_(a.size(), unreached),
          v_(a.size(), 0),
          distance_(a.size(), unreached),
          row_of_(a.size(), none),
          column_of_(a.size(), none),
          from_(a.size(), none) {
        for (Index i = 0; i < a.size(); ++i)
            for (const Entry& e : a.row(i)) u_[i] = std::min(u_[i], -std::log(std::abs(e.value)));
    }

    std::vector<Index> rows() && {
        for (Index i = 0; i < a_.size(); ++i) add_row(i);
        return std::move(row_of_);
    }

private:
    /// Dijkstra's search for the nearest free column. A matched column leads on to its row at no cost.
    void add_row(Index first) {
        std::vector<Index> settled;
        end_ = none;
        leave(first, 0);
        while (!queue_.empty() && queue_.top().first < shortest()) {
            const auto [distance, j] = queue_.top();
            queue_.pop();
            if (distance > distance_[j]) continue;
            settled.push_back(j);
            leave(row_of_[j], distance);
        }
        if (end_ == none)
            stop(Exit::singular, "the matrix is singular: ", settled.size() + 1, " rows, among them row ",
                 first + 1, ", have all their entries in ", settled.size(), " of the columns");

        u_[first] += shortest();
        for (const Index j : settled) {
            u_[row_of_[j]] += shortest() - distance_[j];
            v_[j] -= shortest() - distance_[j];
        }
        for (Index j = end_; j != none; std::swap(j, column_of_[from_[j]])) row_of_[j] = from_[j];
        for (const Index j : reached_) distance_[j] = unreached;
        reached_.clear();
        queue_ = {};
    }

    void leave(Index i, double distance) {
        for (const Entry& e : a_.row(i)) {
            const Index j = e.column;
            const double further = distance + std::max(0.0, -std::log(std::abs(e.value)) - u_[i] - v_[j]);
            if (further >= std::min(distance_[j], shortest())) continue;
            distance_[j] = further;
            from_[j] = i;
            reached_.push_back(j);
            if (row_of_[j] == none)
                end_ = j;
            else
                queue_.emplace(further, j);
        }
    }

    double shortest() const { return end_ == none ? unreached : distance_[end_]; }

    using Visit = std::pair<double, Index>;

    const Sparse& a_;
    std::vector<double> u_, v_, distance_;
    std::vector<Index> row_of_, column_of_;
    std::vector<Index> from_;  ///< by column, the row before it on the shortest path
    std::vector<Index> reached_;
    std::priority_queue<Visit, std::vector<Visit>, std::greater<>> queue_;
    Index end_ = none;  ///< the nearest free column so far
};

}  // namespace

std::vector<Index> match_rows(const Sparse& a) { return Matching(a).rows(); }

}  // namespace h2::cli
