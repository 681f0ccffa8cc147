// A small private random stream: results repeat from run to run, and the host's rand() is left alone.
#pragma once

#include <random>

#include "support/types.hpp"

namespace h2 {

class Random {
public:
    explicit Random(std::uint64_t seed = 1) : engine_(seed * multiplier + 1) {}

    /// Uniform in [0, 1).
    double uniform() { return static_cast<double>(engine_() >> 11) * 0x1p-53; }

    /// Uniform in 0 … count − 1.
    Index below(Index count) { return static_cast<Index>(uniform() * static_cast<double>(count)); }

    /// Mean 0 and variance 1.
    template <class T>
    T centred() {
        const auto draw = [&] { return std::sqrt(is_complex<T> ? 6.0 : 12.0) * (uniform() - 0.5); };
        if constexpr (is_complex<T>)
            return T{draw(), draw()};
        else
            return draw();
    }

private:
    static constexpr std::uint64_t multiplier = 6364136223846793005U;  // Knuth's MMIX generator
    std::linear_congruential_engine<std::uint64_t, multiplier, 1442695040888963407U, 0> engine_;
};

}  // namespace h2
