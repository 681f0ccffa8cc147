#include "distributed/subdomain.hpp"

#include <map>

#include "distributed/box.hpp"
#include "distributed/heuristics.hpp"
#include "matrix/selection.hpp"

namespace h2 {
namespace {

struct Site {
    Index row;
    const double* point;
};

/// Points on the plane go by their rows, so that equal points can be shared out too.
struct Plane {
    int axis = 0;
    std::pair<double, Index> place{std::numeric_limits<double>::infinity(), 0};

    std::pair<double, Index> place_of(const Site& site) const { return {site.point[axis], site.row}; }
};

/// The box around some sites.
struct Hull {
    std::vector<double> lower, upper;

    Hull(std::span<const Site> sites, int dim) : lower(dim), upper(dim) {
        for (int d = 0; d < dim && !sites.empty(); ++d) {
            const auto [least, most] = std::ranges::minmax(sites, {}, [=](Site s) { return s.point[d]; });
            lower[d] = least.point[d];
            upper[d] = most.point[d];
        }
    }
    double diameter() const { return BoxView{lower.data(), upper.data(), narrow(length(lower))}.diameter(); }
    int longest_axis() const {
        int axis = 0;
        for (int d = 1; d < length(lower); ++d)
            if (upper[d] - lower[d] > upper[axis] - lower[axis]) axis = d;
        return axis;
    }
};

/// Recursive coordinate bisection of a sample.
class Bisection {
public:
    Bisection(std::span<Site> sample, int dim, Index processes) : dim_(dim), planes_(processes) {
        cut(sample, 0, processes);
    }

    /// The sum of the parts' diameters.
    double extent() const { return extent_; }

    Index part_of(const Site& site) const {
        Index first = 0, end = length(planes_);
        while (end - first > 1) {
            const Index middle = std::midpoint(first, end);
            if (planes_[middle].place_of(site) < planes_[middle].place)
                end = middle;
            else
                first = middle;
        }
        return first;
    }

private:
    void cut(std::span<Site> sites, Index first, Index end) {
        if (sites.empty()) return;
        const Hull hull(sites, dim_);
        if (end - first == 1) {
            extent_ += hull.diameter();
            return;
        }
        const Index middle = std::midpoint(first, end);
        const Index below = length(sites) * (middle - first) / (end - first);
        Plane& plane = planes_[middle];
        plane.axis = hull.longest_axis();
        std::ranges::nth_element(sites, sites.begin() + below, {}, [&](Site s) { return plane.place_of(s); });
        plane.place = plane.place_of(sites[below]);
        cut(sites.first(below), first, middle);
        cut(sites.subspan(below), middle, end);
    }

    int dim_;
    std::vector<Plane> planes_;  ///< by the first part above the plane
    double extent_ = 0;
};

Site given_site(const GivenRows& given, Index i) { return {given.first + i, given.points + i * given.dim}; }

void put_site(Letter& letter, const Site& site, int dim) {
    letter.put_index(site.row);
    letter.put(std::span(site.point, dim));
}

/// The sites point into the letter.
void append_sites(std::vector<Site>& sites, Letter& letter, int dim) {
    while (!letter.is_read()) {
        const Index row = letter.take_index();
        sites.push_back({row, letter.take(dim).data()});
    }
}

Letter sample_of(const Network& network, const GivenRows& given, Index n) {
    Random random(network.process());
    const double rate = static_cast<double>(heuristic::bisected_samples(network.processes())) /
                        static_cast<double>(std::max<Index>(n, 1));
    const auto count = static_cast<Index>(rate * static_cast<double>(given.count) + random.uniform());
    Letter sample;
    for (const Index i : spread(given.count, count, random))
        put_site(sample, given_site(given, i), given.dim);
    return sample;
}

bool is_balanced(const std::vector<Index>& counts) {
    const double mean = static_cast<double>(Network::total(counts)) / static_cast<double>(counts.size());
    return static_cast<double>(std::ranges::max(counts)) <= heuristic::kept_imbalance * std::ceil(mean);
}

Subdomain as_given(const GivenRows& given) {
    Subdomain kept;
    kept.points.assign(given.points, given.points + given.count * given.dim);
    kept.rows.resize(given.count);
    kept.departures.resize(given.count);
    std::iota(kept.rows.begin(), kept.rows.end(), given.first);
    std::iota(kept.departures.begin(), kept.departures.end(), 0);
    return kept;
}

/// The process for each part. The largest groups of rows that a process has in one part stay first.
std::vector<Index> hosts_of_parts(const Bisection& bisection, const std::vector<Site>& sample,
                                  const std::vector<Index>& counts) {
    std::vector<Index> ends(counts.size());
    std::partial_sum(counts.begin(), counts.end(), ends.begin());
    using Group = std::pair<Index, Index>;  // a part and a process
    std::map<Group, Index> sizes;
    for (const Site& site : sample)
        ++sizes[{bisection.part_of(site), std::ranges::upper_bound(ends, site.row) - ends.begin()}];
    std::vector<std::pair<Index, Group>> groups;
    groups.reserve(sizes.size());
    for (const auto& [group, size] : sizes) groups.emplace_back(size, group);
    std::ranges::sort(groups, std::greater());

    constexpr Index none = -1;
    std::vector<Index> hosts(counts.size(), none);
    std::vector<bool> taken(counts.size());
    const auto offer = [&](Index part, Index process) {
        if (hosts[part] != none || taken[process]) return;
        hosts[part] = process;
        taken[process] = true;
    };
    for (const auto& [size, group] : groups) offer(group.first, group.second);
    for (Index part = 0, process = 0; part < length(hosts); ++part)
        for (; hosts[part] == none; ++process) offer(part, process);
    return hosts;
}

Subdomain moved(const Network& network, const GivenRows& given, const Bisection& bisection,
                const std::vector<Index>& hosts) {
    std::vector<std::vector<std::int32_t>> leaving(network.processes());
    for (std::int32_t i = 0; i < given.count; ++i)
        leaving[hosts[bisection.part_of(given_site(given, i))]].push_back(i);

    Subdomain found;
    Route route{{}, {}, RouteName::to_subdomains, RouteName::from_subdomains};
    Mail outgoing(network.processes());
    for (Index q = 0; q < network.processes(); ++q) {
        for (const Index i : leaving[q]) put_site(outgoing[q], given_site(given, i), given.dim);
        found.departures.insert(found.departures.end(), leaving[q].begin(), leaving[q].end());
        route.sent.push_back(length(leaving[q]));
    }
    for (Letter& letter : network.exchange(std::move(outgoing))) {
        std::vector<Site> sites;
        append_sites(sites, letter, given.dim);
        for (const Site& site : sites) {
            found.rows.push_back(site.row);
            found.points.insert(found.points.end(), site.point, site.point + given.dim);
        }
        route.received.push_back(length(sites));
    }
    found.route = std::move(route);
    return found;
}

}  // namespace

Subdomain find_subdomain(const Network& network, const GivenRows& given, const std::vector<Index>& counts) {
    Mail samples = network.broadcast(sample_of(network, given, Network::total(counts)));
    std::vector<Site> sites;
    double given_extent = 0;
    for (Letter& letter : samples) {
        const Index first = length(sites);
        append_sites(sites, letter, given.dim);
        given_extent += Hull(std::span(sites).subspan(first), given.dim).diameter();
    }
    const Bisection bisection(sites, given.dim, network.processes());
    const bool is_compact = given_extent <= heuristic::kept_extent * bisection.extent();
    if (is_compact && is_balanced(counts)) return as_given(given);
    return moved(network, given, bisection, hosts_of_parts(bisection, sites, counts));
}

}  // namespace h2
