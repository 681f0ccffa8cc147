// The dense elimination of one front.
#pragma once

#include "factor/triangles.hpp"
#include "frontal/stack.hpp"
#include "support/progress.hpp"
#include "tree/fronts.hpp"

namespace h2::frontal {

/// What a task has finished of one triangle, front by front.
template <class T>
struct Columns {
    struct Below {
        std::int32_t t;  ///< the id of the leaf in whose row it lies
        typename Triangle<T>::template Piece<Stored<T>> piece;
    };
    struct Diagonal {
        std::int32_t t;
        Stored<T> entries;
        const std::int32_t* pivots;
    };

    std::vector<Arena> arenas = std::vector<Arena>(1);  ///< its own, and then those that it has taken over
    std::vector<Below> below;
    std::vector<Diagonal> diagonals;

    void append(Columns&& later) {
        std::move(later.arenas.begin(), later.arenas.end(), std::back_inserter(arenas));
        below.insert(below.end(), later.below.begin(), later.below.end());
        diagonals.insert(diagonals.end(), later.diagonals.begin(), later.diagonals.end());
    }
};

template <class T>
struct Results {
    std::array<Columns<T>, 2> columns;  ///< of L and, for LU, of U
    Pivots<T> pivots;
};

/// What all tasks share. They write to different positions of D.
template <class T>
struct Shared {
    const Rule& rule;
    const ClusterTree& tree;
    std::vector<std::int32_t> leaf_ids;  ///< by position
    BlockDiagonal<T>& d;
    Progress& progress;
};

/// The columns of a front's pivots, with a row for each pivot and then for each position of the border. Each
/// array holds a lower trapezoid: of the Schur complement and, for LU, of its adjoint. The entries have the
/// type E, which may be less precise than T. Leaves are factored, and the rows below them divided, in the
/// type T.
template <class T, class E>
class Panel {
public:
    Panel(const Front& front, Arrays<E> arrays, Shared<T>& shared, Results<T>& results)
        : front_(front),
          arrays_(arrays),
          count_(triangle_count(shared.rule.method)),
          shared_(shared),
          results_(results) {}

    /// Turns it into columns of the triangles, and stores these in the results.
    void factor();

    /// After that: sets the lower triangles of the border × border arrays to −X Mᴴ.
    void update(const Arrays<E>& border) const;

private:
    void factor(std::span<const Cluster> clusters);
    void factor_leaf(const Cluster& s);
    void subtract(const Arrays<E>& c, Index first_row, Index first_col, Index cols, Start start) const;
    void store(ConstView<E> x, Columns<T>& columns) const;
    void store_rows(ConstView<E> x, Index top, Index bottom, Columns<T>& columns) const;
    Index position(Index row) const {
        return row < front_.pivots() ? front_.first + row : front_.border[row - front_.pivots()];
    }

    const Front& front_;
    Arrays<E> arrays_;
    Index count_;
    Shared<T>& shared_;
    Results<T>& results_;
};

/// The type of the entries in single precision.
template <class T>
using Single = std::conditional_t<is_complex<T>, std::complex<float>, float>;

}  // namespace h2::frontal
