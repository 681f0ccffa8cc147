// The tasks that compute a node. Each says what it waits for, and writes nothing that another reads
// meanwhile.
#pragma once

#include "layered/equation.hpp"

namespace h2::layered {

/// Z_t, which stands for the far blocks of t and its ancestors. After that of `above`, the father of its
/// cluster.
template <class T>
void weigh(Node<T>& t, Node<T>& above, const Equation<T>& equation, Forks forks);

/// Its size and U_t. After the elimination of all columns that have blocks in the rows of its parts.
template <class T>
void gather(Node<T>& t, const Equation<T>& equation, Forks forks);

/// X of the pairs that it owns. After gather() of both nodes of each, unless one rests.
template <class T>
void assemble(Node<T>& t, const Equation<T>& equation, Forks forks);

/// Q_t, and column t of the factor. After weigh(), the assembly of its pairs, and the elimination of its
/// earlier neighbours. Throws Breakdown, and TooManyReplacements if the rule would replace a pivot.
template <class T>
void eliminate(Node<T>& t, const Equation<T>& equation, Forks forks);

/// Sets how many unknowns t keeps, and the rotation that puts them first. It is the first half of
/// eliminate().
template <class T>
void choose_rotation(Node<T>& t, const Equation<T>& equation, Forks forks);

/// The columns of t's level that come before it and have blocks in its row.
template <class T>
List<typename Node<T>::InRow> earlier_columns(const Node<T>& t) {
    List<typename Node<T>::InRow> earlier;
    earlier.reserve(t.near.size());
    for (const auto& column : t.row)
        if (column.s->level == t.level && column.s->precedes(t) && column.s->eliminated() > 0)
            earlier.push_back(column);
    return earlier;
}

}  // namespace h2::layered
