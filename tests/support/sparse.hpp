// Sparse test matrices in compressed rows.
#pragma once

#include <algorithm>

#include "tests/support/points.hpp"

namespace test {

/// The entries in any order, with repeats.
template <class T>
struct Csr {
    Index n = 0;
    std::vector<Index> row_start{0}, columns;
    std::vector<T> values;

    void add(Index column, T value) { columns.push_back(column), values.push_back(value); }
    void end_row() { ++n, row_start.push_back(static_cast<Index>(columns.size())); }

    /// The nonzeros.
    static Csr of(const Dense<T>& a) {
        Csr csr;
        for (Index i = 0; i < a.rows; ++i, csr.end_row())
            for (Index j = 0; j < a.cols; ++j)
                if (a(i, j) != T(0)) csr.add(j, a(i, j));
        return csr;
    }

    h2_status_t make(const h2_tree_t* tree, std::int32_t symmetry, const h2_options_t* settings,
                     Matrix& out) const {
        return TWIN(h2_matrix_from_csr)(tree, n, row_start.data(), columns.data(),
                                        reinterpret_cast<const double*>(values.data()), symmetry, settings,
                                        out.out());
    }
    Matrix matrix(const h2_tree_t* tree, std::int32_t symmetry, const h2_options_t* settings) const {
        Matrix made;
        assert_ok(make(tree, symmetry, settings, made));
        return made;
    }
};

/// About `per_row` standard normal entries in each row.
template <class T>
Dense<T> random_sparse(Index n, Index per_row, Generator& generator) {
    Dense<T> a = Dense<T>::random(n, n, generator);
    for (T& x : a.values)
        if (static_cast<Index>(generator() % n) >= per_row) x = 0;
    return a;
}

}  // namespace test
