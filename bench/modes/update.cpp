// What a local low-rank update costs as the matrix around it grows.
#include <algorithm>
#include <cinttypes>
#include <cmath>
#include <cstdio>
#include <numeric>
#include <stdexcept>

#include "modes/modes.hpp"
#include "problems/catalog.hpp"

namespace h2::bench {
namespace {

constexpr Index width = 256, rank = 4, updates = 15, growth = 64;

/// The 2·width unknowns nearest to unknown `centre`, the nearest first.
std::vector<Index> neighbourhood(const Problem& problem, Index centre) {
    Vector distance(problem.n);
    for (Index i = 0; i < problem.n; ++i)
        for (Index d = 0; d < problem.dim; ++d)
            distance[i] +=
                std::pow(problem.points[i * problem.dim + d] - problem.points[centre * problem.dim + d], 2);
    std::vector<Index> order(problem.n);
    std::iota(order.begin(), order.end(), 0);
    std::partial_sort(order.begin(), order.begin() + 2 * width, order.end(),
                      [&](Index i, Index j) { return distance[i] < distance[j]; });
    order.resize(2 * width);
    return order;
}

/// A random width×rank factor whose products are about as large as the matrix's diagonal.
Vector random_factor(const Problem& problem, std::uint64_t seed) {
    Vector unit(problem.n), x = random_vector(width * rank, seed);
    unit[0] = 1;
    const double scale = std::sqrt(std::abs(true_product(problem, std::vector<Index>{0}, unit)[0]));
    for (double& value : x) value *= scale;
    return x;
}

/// The sorted seconds of updates at several places of one matrix: A(t, t) += X Xᵀ, or else A(t, s) += X Yᵀ.
Vector time_updates(const Request& request, const Problem& problem, bool symmetric) {
    const auto options = make_options(request.settings);
    const auto a = make_matrix(problem, make_tree(problem, request.settings).get(), request.settings);
    const Vector x = random_factor(problem, 1), y = symmetric ? x : random_factor(problem, 2);
    Vector seconds;
    for (const Index centre : sample_rows(problem.n, updates)) {
        const std::vector<Index> near = neighbourhood(problem, centre);
        const Index *t = near.data(), *s = symmetric ? t : t + width;
        Stopwatch watch(request.clock);
        check(h2_update(a.get(), width, t, width, s, rank, x.data(), width, y.data(), width, options.get()));
        seconds.push_back(watch.lap());
    }
    std::sort(seconds.begin(), seconds.end());
    return seconds;
}

/// Prints the run with the least median, and returns that median.
double print_updates(const Request& request, const Problem& problem, bool symmetric) {
    Vector best;
    for (int k = 0; k < request.repeats.value_or(1); ++k) {
        const Vector seconds = time_updates(request, problem, symmetric);
        if (best.empty() || seconds[updates / 2] < best[updates / 2]) best = seconds;
    }
    std::printf("  n = %9" PRId64 ": median %9.3f ms, slowest %9.3f ms\n", problem.n, 1e3 * best[updates / 2],
                1e3 * best.back());
    return best[updates / 2];
}

}  // namespace

void run_update(const Request& request) {
    const std::string name = request.problem.empty() ? "circle" : request.problem;
    const Problem small = make_problem(name, request.size > 0 ? request.size : 4096);
    if (small.points.empty() || small.complex)
        throw std::invalid_argument("the updates need a real problem with coordinates");
    if (small.n < 2 * width)
        throw std::invalid_argument("the updates need " + std::to_string(2 * width) + " unknowns");
    const Problem large = make_problem(name, growth * small.n);
    std::printf("\n%s: updates of rank %" PRId64 " at %" PRId64 " places; t is the %" PRId64
                " unknowns nearest to a place, s the next as many.\n",
                name.c_str(), rank, updates, width);
    for (const bool symmetric : {true, false}) {
        std::puts(symmetric ? "A(t, t) += X X'"
                            : "A(t, s) += X Y', where the first update makes the matrix general");
        const double before = print_updates(request, small, symmetric);
        const double after = print_updates(request, large, symmetric);
        std::printf("  %" PRId64 " times the unknowns take %.2f times as long.\n", growth, after / before);
    }
}

}  // namespace h2::bench
