#include "algebra/by_layers.hpp"

#include "layered/heuristics.hpp"
#include "layered/layered_factor.hpp"
#include "layered/schedule.hpp"
#include "support/tasks.hpp"

namespace h2 {

template <class T>
bool wants_layers(const AnyMatrix<T>& a, const Options& options) {
    if (a.blocks() == nullptr || a.rows() == 0) return false;
    if (options.schedule != Schedule::fastest) return options.schedule == Schedule::layered;
    // Domains give triangles their tasks, and their zero blocks stay zero there.
    const bool is_dissected = std::ranges::any_of(a.partition().rows().root().sons(), &Cluster::domain);
    return !is_dissected && Team::size() >= layered::heuristic::least_threads &&
           a.rows() >= layered::heuristic::least_unknowns;
}

template <class T>
std::optional<Attempt<T>> attempt_by_layers(const Prepared<T>& s, const Rule& rule,
                                            const Options& options) try {
    layered::Result<T> m = layered::factorize(*s.matrix->blocks(), s.scales, rule, options);
    const Index negative = m.layers.d.negative_eigenvalues();
    const Partition& given = s.matrix->partition();
    typename LayeredFactor<T>::Contents contents{
        {given.tree(row_side), given.tree(row_side), options.eta.value_or(given.eta())},
        {s.scales.rows, s.method == Method::lu ? s.scales.cols : std::vector<double>()},
        std::move(m.layers),
        std::nullopt};
    return Attempt<T>{std::make_unique<LayeredFactor<T>>(std::move(contents)), m.pivots, negative};
} catch (const TooManyReplacements&) {
    return std::nullopt;
}

#define H2_INSTANTIATE(T)                                            \
    template bool wants_layers(const AnyMatrix<T>&, const Options&); \
    template std::optional<Attempt<T>> attempt_by_layers(const Prepared<T>&, const Rule&, const Options&);
H2_INSTANTIATE(double)
H2_INSTANTIATE(Complex)
#undef H2_INSTANTIATE

}  // namespace h2
