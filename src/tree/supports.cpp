#include "tree/supports.hpp"

namespace h2 {

void Supports::choose_scales(Index n, const double* points) {
    for (Index d = 0; d < dim_; ++d) {
        double largest = 1e-250;
        for (Index v = 0; v < n; ++v)
            if (std::abs(points[v * dim_ + d]) > largest) largest = std::abs(points[v * dim_ + d]);
        scale_[d] = std::min(largest, 1e300);
    }
}

void Supports::summarise(Index n) {
    for (Index d = 0; d < dim_; ++d) {
        constexpr float least =
            std::numeric_limits<float>::min();  // for edges so short that they underflowed
        float longest = least;
        double sum = least;
        for (Index v = 0; v < n; ++v) {
            float& reach = relative_[v * dim_ + d];
            reach = std::max(reach, least);
            longest = std::max(longest, reach);
            sum += reach;
        }
        longest_[d] = longest * scale_[d];
        mean_[d] = sum / static_cast<double>(std::max<Index>(n, 1)) * scale_[d];
    }
}

}  // namespace h2
