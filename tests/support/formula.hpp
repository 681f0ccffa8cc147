// Matrices given by a formula, too large to hold densely.
#pragma once

#include <algorithm>
#include <atomic>
#include <functional>

#include "tests/support/points.hpp"

namespace test {

template <class T>
struct Formula {
    std::function<T(Index, Index)> entry;
    Index evaluated = 0;  ///< by the last build()

    h2_status_t build(const h2_tree_t* tree, std::int32_t symmetry, const h2_options_t* settings,
                      Matrix& made) {
        const h2_entries_fn entries = [](void* user, Index m, const Index* is, Index n, const Index* js,
                                         double* block, Index ld) {
            Formula& f = *static_cast<Formula*>(user);
            std::atomic_ref(f.evaluated) += m * n;
            for (Index j = 0; j < n; ++j)
                std::transform(is, is + m, reinterpret_cast<T*>(block) + j * ld,
                               [&](Index i) { return f.entry(i, js[j]); });
            return 0;
        };
        evaluated = 0;
        return TWIN(h2_matrix_from_entries)(tree, tree, entries, this, symmetry, settings, made.out());
    }

    /// About `count` columns of the square H, evenly spaced: their true entries, and their errors.
    std::pair<Dense<T>, Dense<T>> compare(const h2_matrix_t* h, Index count) const {
        Index n = 0;
        assert_ok(h2_matrix_size(h, &n, nullptr));
        const Index step = std::max<Index>(n / count, 1);
        const Dense<T> picks(n, n / step, [&](Index i, Index j) { return i == j * step ? 1 : 0; });
        Dense<T> truth(n, n / step, [&](Index i, Index j) { return entry(i, j * step); }), error = truth;
        assert_ok(apply<T>(h, H2_NO_TRANSPOSE, 1, picks, -1, error));
        return {std::move(truth), std::move(error)};
    }
};

}  // namespace test
