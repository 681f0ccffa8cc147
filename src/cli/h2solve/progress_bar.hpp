// One line on standard error that shows what is going on.
#pragma once

namespace h2::cli {

/// It stays silent unless standard error is a terminal, and erases itself at its end.
class ProgressBar {
public:
    explicit ProgressBar(bool wanted);
    ~ProgressBar() { clear(); }
    ProgressBar(const ProgressBar&) = delete;
    ProgressBar& operator=(const ProgressBar&) = delete;

    void show(const char* phase, double fraction) noexcept;
    void clear() noexcept;

private:
    bool on_;
    const char* phase_ = nullptr;  ///< that is on the screen
    int percent_ = 0;
};

}  // namespace h2::cli
