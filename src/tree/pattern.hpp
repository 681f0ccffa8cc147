// A view of the pattern of a CSR matrix, as the user passed it.
#pragma once

#include "support/error.hpp"

namespace h2 {

/// n × n. Rows may be unsorted and have repeats. The arrays count from `base`, and the functions from 0.
template <class Offset, class Column = Offset>
struct Pattern {
    Index n;
    const Offset* row_start;
    const Column* columns;
    Index base;

    /// Row i has the entries first(i) … first(i + 1) − 1.
    Index first(Index i) const { return row_start[i] - base; }
    Index column(Index entry) const { return columns[entry] - base; }
    Index entries() const { return n == 0 ? 0 : first(n); }

    template <class F>
    void for_row(Index i, const F& f) const {
        const Index offset = base;
        for (const Column *c = columns + first(i), *end = columns + first(i + 1); c != end; ++c)
            f(*c - offset);
    }

    /// For a loop over scattered rows, which is at step k of `count` and takes row(k) there: starts to load
    /// what later steps will read, so that their cache misses overlap. `values` may be NULL.
    template <class Row, class T = char>
    [[gnu::always_inline]] void look_ahead(Index k, Index count, const Row& row,
                                           const T* values = nullptr) const {
        constexpr Index lead = 12;
        if (k + 2 * lead < count) __builtin_prefetch(row_start + row(k + 2 * lead));
        if (k + lead >= count) return;
        const Index i = row(k + lead);
        for (const Index entry : {first(i), first(i + 1)}) {
            __builtin_prefetch(columns + entry);
            if (values != nullptr) __builtin_prefetch(values + entry);
        }
    }

    /// Rejects arrays that are no pattern. All else may be called only after it.
    void check() const {
        if (n == 0) return;
        check_row_starts();
        require(columns != nullptr || entries() == 0, "columns is NULL");
        for (Index p = 0, count = entries(), last = n - 1 + base; p < count; ++p)
            if (columns[p] < base || columns[p] > last)
                fail(Status::argument, "columns[", p, "] is ", columns[p], "; with index base ", base,
                     " it must lie between ", base, " and ", last);
    }

private:
    void check_row_starts() const {
        require(row_start != nullptr, "row_start is NULL");
        require(row_start[0] == base, "row_start[0] is ", row_start[0], ", but the index base is ", base,
                "; see h2_options_set_index_base");
        for (Index i = 0; i < n; ++i)
            if (row_start[i + 1] < row_start[i])
                fail(Status::argument, "row_start[", i + 1, "] is ", row_start[i + 1],
                     ", less than row_start[", i, "] = ", row_start[i], "; row starts must not decrease");
        require(entries() <= Index{1} << 44, "row_start[", n, "] is ", row_start[n],
                ", too large for any array");
    }
};

}  // namespace h2
