// One process's share of an H²-matrix that several hold together.
#pragma once

#include "distributed/build_border.hpp"
#include "distributed/subdomain.hpp"
#include "matrix/h2_matrix.hpp"

namespace h2 {

/// The rows of a compact subdomain: an ordinary H²-matrix on the diagonal, and the border.
template <class T>
class Share {
public:
    /// This process has been given m rows, with finite points. All processes call it together.
    static Share build(const Network& network, Index m, int dim, const double* points,
                       const SharedEntries& entries, Options options);

    /// The given rows in the order in which products take and return them.
    const std::vector<std::int32_t>& departures() const { return departures_; }
    const Home& home() const { return home_; }

    /// A X or Aᴴ X. All processes call it together.
    Vectors<T> product(bool adjoint, Vectors<T> x) const;

    Index bytes() const;
    /// What a product with one vector sends to other processes: the charges, and the entries that go to their
    /// subdomains and back.
    Index sent_charges() const;
    Index moved_entries() const;
    /// How many processes get charges.
    Index peers() const;

private:
    Share(const Network& network, Subdomain subdomain, Home home, H2Matrix<T> diagonal,
          std::optional<Border<T>> border);

    Network network_;
    std::vector<std::int32_t> departures_;
    std::optional<Route> route_;  ///< as in Subdomain
    Home home_;
    H2Matrix<T> diagonal_;
    std::optional<Border<T>> border_;  ///< A single process has none.
};

}  // namespace h2
