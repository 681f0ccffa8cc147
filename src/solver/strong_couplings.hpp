// Strong anisotropy. A loose factor drops the weak couplings anyway, and without them the mesh falls into
// lines or planes, whose separators are tiny.
#pragma once

#include "algebra/preparation.hpp"

namespace h2 {

/// For a Hermitian sparse S: the same without the entries that are below `weak` times the largest off the
/// diagonal, both in their row and in their column. It lies on a tree of its own. There is none if few are.
template <class T>
std::optional<Prepared<T>> strong_couplings(const Prepared<T>& s, double weak, const Options& options);

}  // namespace h2
