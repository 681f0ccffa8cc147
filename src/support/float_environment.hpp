// The host may trap floating-point exceptions, or round in another way. Our range checks, and LAPACK's,
// overflow and divide by zero on purpose.
#pragma once

#include <cfenv>

namespace h2 {

/// While it lives, the thread computes by IEEE's defaults. Then the host gets its modes and its flags back.
class DefaultFloats {
public:
    DefaultFloats() {
        std::fegetenv(&hosts_);
        std::fesetenv(FE_DFL_ENV);
    }
    ~DefaultFloats() { std::fesetenv(&hosts_); }
    DefaultFloats(const DefaultFloats&) = delete;
    DefaultFloats& operator=(const DefaultFloats&) = delete;

private:
    std::fenv_t hosts_{};
};

}  // namespace h2
