// The border from a part of its entries.
#pragma once

#include "distributed/border.hpp"
#include "entries/entry_source.hpp"

namespace h2 {

/// The user's function for the entries of the whole matrix.
struct SharedEntries {
    EntriesCallback callback;
    void* user;
    Symmetry symmetry;
};

/// Finds the bases from samples of the other subdomains, and checks them at the skeletons and probes that
/// those then choose. If that fails, or the entries are not smooth, a further attempt takes more samples, and
/// clusters that have failed go without a basis. Throws Status::no_convergence if that does not end. All
/// processes call it together. Cost: O(k) entries for each row of the subdomain, and O(k²) for each block.
template <class T>
Border<T> build_border(const Network& network, const Home& home, const SharedEntries& entries,
                       const Options& options);

}  // namespace h2
