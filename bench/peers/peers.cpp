#include "peers/peers.hpp"

#include <stdexcept>

namespace h2::bench {
namespace {

/// The settings with the shortest whole wait at each problem's epsilon, of those tried with --peer-only that
/// keep the residual's order of magnitude. Smaller leaves would save memory, and cost time.
HmatSettings best_hmat(const std::string& problem, Operation operation, bool hodlr) {
    if (problem == "circle" || problem == "bem2d")
        return {operation, hodlr, 1e-6, 2, 64, 0, "aca-plus", "median"};
    if (problem == "sphere") return {operation, hodlr, 1e-3, 30, 128, 0, "aca-plus", "median"};
    return {operation, hodlr, 1e-5, 10, 128, 0, "aca-plus", "median"};
}

/// In two dimensions, nested dissection takes longer to find than it saves.
std::string best_ordering(const std::string& problem) {
    return problem == "fem2d" ? "amd" : problem == "fem3d" ? "metis" : "default";
}

Peer choose_hmat(const Problem& problem, Operation operation, bool hodlr, const PeerChoices& choices) {
    const HmatSettings best = best_hmat(problem.name, operation, hodlr);
    return hmat_peer(
        {operation, hodlr, choices.epsilon.value_or(best.epsilon), choices.eta.value_or(best.eta),
         choices.leaf_size.value_or(best.leaf_size), choices.svd_below.value_or(best.svd_below),
         choices.compression.value_or(best.compression), choices.clustering.value_or(best.clustering)});
}

}  // namespace

std::vector<Peer> choose_peers(const Problem& problem, Operation operation, const PeerChoices& choices) {
    if (problem.complex || operation == Operation::inverse)
        throw std::invalid_argument("a race takes a real problem, and Cholesky, LU or the product");
    if (problem.sparse) {
        if (operation != Operation::cholesky)
            throw std::invalid_argument("a sparse problem races by Cholesky only");
        if (choices.name.value_or("cholmod") != "cholmod")
            throw std::invalid_argument("--peer must be cholmod for a sparse problem");
        return {cholmod_peer(choices.ordering.value_or(best_ordering(problem.name)))};
    }
    if (choices.name && choices.name != "hmat" && choices.name != "hodlr")
        throw std::invalid_argument("--peer must be hmat or hodlr for a dense problem");
    if (choices.name) return {choose_hmat(problem, operation, choices.name == "hodlr", choices)};
    std::vector<Peer> peers{choose_hmat(problem, operation, false, choices)};
    if (problem.name == "circle" || problem.name == "bem2d")
        peers.push_back(choose_hmat(problem, operation, true, choices));
    return peers;
}

#ifndef H2_HAVE_HMAT
Peer hmat_peer(const HmatSettings&) {
    throw std::runtime_error(
        "this program was built without hmat-oss; install libhmat-oss-dev and build it again");
}
#endif

#ifndef H2_HAVE_CHOLMOD
Peer cholmod_peer(const std::string&) {
    throw std::runtime_error(
        "this program was built without CHOLMOD; install libsuitesparse-dev and build it again");
}
#endif

}  // namespace h2::bench
