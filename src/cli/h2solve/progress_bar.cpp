#include "cli/h2solve/progress_bar.hpp"

#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <string_view>

namespace h2::cli {
namespace {

bool is_terminal() {
    const char* kind = std::getenv("TERM");
    return isatty(STDERR_FILENO) != 0 && (kind == nullptr || std::string_view(kind) != "dumb");
}

int terminal_width() {
    winsize size{};
    return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

}  // namespace

ProgressBar::ProgressBar(bool wanted) : on_(wanted && is_terminal()) {}

void ProgressBar::show(const char* phase, double fraction) noexcept {
    constexpr std::string_view full = "########################################",
                               empty = "........................................";
    constexpr int text_width = 20;
    const int percent = static_cast<int>(100 * std::clamp(fraction, 0.0, 1.0));
    if (!on_ || (phase == phase_ && percent == percent_)) return;
    phase_ = phase, percent_ = percent;
    const int cells = std::clamp<int>(terminal_width() - text_width, 0, full.size());
    const int filled = cells * percent / 100;
    (void)std::fprintf(stderr, "\r%-10.10s [%.*s%.*s] %3d%%\x1b[K", phase, filled, full.data(),
                       cells - filled, empty.data(), percent);
}

void ProgressBar::clear() noexcept {
    if (phase_ != nullptr) (void)std::fputs("\r\x1b[K", stderr);
    phase_ = nullptr;
}

}  // namespace h2::cli
