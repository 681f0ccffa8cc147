#include "distributed/share.hpp"

#include "assemble/from_entries.hpp"
#include "tree/builder.hpp"

namespace h2 {
namespace {

/// The number of rows of each process. All throw if they disagree on the rest.
template <class T>
std::vector<Index> counts_of_rows(const Network& network, Index m, int dim, Symmetry symmetry,
                                  const Options& options) {
    const std::array<std::pair<const char*, double>, 5> common{{{"dim", dim},
                                                                {"symmetry", static_cast<int>(symmetry)},
                                                                {"the tolerance", options.tolerance},
                                                                {"the index base", options.index_base},
                                                                {"the scalar type", is_complex<T> ? 1 : 0}}};
    Letter own;
    own.put_index(m);
    for (const auto& [name, value] : common) own.put(value);
    std::vector<Index> counts;
    for (Letter& letter : network.broadcast(own)) {
        counts.push_back(letter.take_index());
        for (const auto& [name, value] : common) {
            const double theirs = letter.take();
            require(theirs == value, name, " is ", value, " on process ", network.process(), " and ", theirs,
                    " on process ", length(counts) - 1, "; it must be the same on all");
        }
    }
    return counts;
}

/// Row i of the result is row from[i] of X.
template <class T>
Vectors<T> picked_rows(const Vectors<T>& x, const std::vector<std::int32_t>& from) {
    const Index k = x.cols();
    Vectors<T> picked = Vectors<T>::unset(x.rows(), k);
    for (Index i = 0; i < x.rows(); ++i) std::copy_n(x.data() + from[i] * k, k, picked.data() + i * k);
    return picked;
}

}  // namespace

template <class T>
Share<T>::Share(const Network& network, Subdomain subdomain, Home home, H2Matrix<T> diagonal,
                std::optional<Border<T>> border)
    : network_(network),
      departures_(std::move(subdomain.departures)),
      route_(std::move(subdomain.route)),
      home_(std::move(home)),
      diagonal_(std::move(diagonal)),
      border_(std::move(border)) {}

template <class T>
Share<T> Share<T>::build(const Network& network, Index m, int dim, const double* points,
                         const SharedEntries& entries, Options options) {
    options.block_size = 1;  // A plane may cut a node.
    const std::vector<Index> counts = counts_of_rows<T>(network, m, dim, entries.symmetry, options);
    const Index first = std::accumulate(counts.begin(), counts.begin() + network.process(), Index{0});
    Subdomain subdomain = find_subdomain(network, {first, m, dim, points}, counts);

    Home home{tree_from_points(length(subdomain.rows), dim, subdomain.points.data(), options), {}};
    home.rows.reserve(subdomain.rows.size());
    for (const Index i : home.tree->order) home.rows.push_back(subdomain.rows[i] + options.index_base);

    std::optional<Border<T>> border;
    if (network.processes() > 1) border = build_border<T>(network, home, entries, options);

    options.eta = home.tree->eta;  // A share is never factored, so it must not go dense for that.
    CallbackEntries<T> a(Partition(home.tree, home.tree, options.eta), entries.symmetry, entries.callback,
                         entries.user, options);
    for (const Side side : {row_side, col_side}) a.set_names(side, home.rows);
    H2Matrix<T> diagonal = from_entries<T>(a, options);
    return Share(network, std::move(subdomain), std::move(home), std::move(diagonal), std::move(border));
}

template <class T>
Vectors<T> Share<T>::product(bool adjoint, Vectors<T> x) const {
    const ClusterTree& tree = *home_.tree;
    if (route_) x = network_.transfer(*route_, x);
    x = picked_rows(x, tree.order);
    Vectors<T> y(x.rows(), x.cols());
    if (border_) add_product<T>(y, *border_, adjoint, x, tree, network_);
    add_product<T>(y, 1, diagonal_, adjoint, x);
    y = picked_rows(y, tree.position);
    return route_ ? network_.transfer(route_->reversed(), y) : std::move(y);
}

template <class T>
Index Share<T>::bytes() const {
    return diagonal_.bytes() + (border_ ? border_->bytes() : 0) + bytes_of(departures_) +
           bytes_of(home_.rows);
}

template <class T>
Index Share<T>::sent_charges() const {
    return border_ ? Network::total(border_->route.sent) : 0;
}

template <class T>
Index Share<T>::moved_entries() const {
    if (!route_) return 0;
    const Index staying = route_->sent[network_.process()];
    return Network::total(route_->sent) + Network::total(route_->received) - 2 * staying;
}

template <class T>
Index Share<T>::peers() const {
    return border_ ? network_.processes() - std::ranges::count(border_->route.sent, 0) : 0;
}

template class Share<double>;
template class Share<Complex>;

}  // namespace h2
