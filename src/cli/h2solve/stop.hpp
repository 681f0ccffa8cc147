// How h2solve ends when it cannot solve.
#pragma once

#include <sstream>
#include <stdexcept>

namespace h2::cli {

/// The exit codes. Scripts rely on their values.
enum class Exit {
    solved = 0,
    internal = 1,
    usage = 2,
    input = 3,
    singular = 4,
    no_convergence = 5,
    memory = 6,
    output = 7
};

struct Stop : std::runtime_error {
    Stop(Exit exit_code, const std::string& message) : std::runtime_error(message), code(exit_code) {}
    Exit code;
};

/// The parts one after the other, with real numbers to `Digits` digits.
template <int Digits = 3, class... Parts>
std::string join(const Parts&... parts) {
    std::ostringstream text;
    text.precision(Digits);
    (text << ... << parts);
    return text.str();
}

template <class... Parts>
[[noreturn]] void stop(Exit code, const Parts&... parts) {
    throw Stop(code, join(parts...));
}

}  // namespace h2::cli
