#include "capi/guard.hpp"

#include <array>
#include <cstdio>
#include <string_view>

namespace h2::capi {
namespace {

// A plain array needs no allocation to report a failed one, and no destructor that would outlive dlclose.
thread_local std::array<char, 1024> last_error{};

/// Only a path makes a cause too long, so it is the middle that goes.
h2_status_t report(const char* function, Status status, const char* cause) noexcept {
    constexpr int half = 480;
    const auto size = std::ssize(std::string_view(cause));
    if (size <= half + half)
        (void)std::snprintf(last_error.data(), last_error.size(), "%s: %s", function, cause);
    else
        (void)std::snprintf(last_error.data(), last_error.size(), "%s: %.*s...%.*s", function, half, cause,
                            half, cause + size - half);
    return static_cast<h2_status_t>(status);
}

}  // namespace

h2_status_t report_failure(const char* function) noexcept {
    const char* const no_memory = "out of memory; free some, or loosen the tolerance";
    try {
        throw;
    } catch (const Error& error) {
        return report(function, error.status(), error.what());
    } catch (const std::bad_alloc&) {
        return report(function, Status::memory, no_memory);
    } catch (const std::length_error&) {
        return report(function, Status::memory, no_memory);
    } catch (const std::exception& error) {
        return report(function, Status::internal, error.what());
    } catch (...) {
        return report(function, Status::internal, "an exception of unknown type was thrown");
    }
}

}  // namespace h2::capi

const char* h2_last_error() { return h2::capi::last_error.data(); }

const char* h2_version() { return H2_VERSION; }
