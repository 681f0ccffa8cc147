#include "capi/guard.hpp"

#include <array>
#include <cstdio>

namespace h2::capi {
namespace {

// A plain array needs no allocation to report a failed one, and no destructor that would outlive dlclose.
thread_local std::array<char, 1024> last_error{};

h2_status_t report(const char* function, Status status, const char* cause) noexcept {
    (void)std::snprintf(last_error.data(), last_error.size(), "%s: %s", function, cause);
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
