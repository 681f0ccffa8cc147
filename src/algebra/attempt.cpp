#include "algebra/attempt.hpp"

#include "accumulated/factorize.hpp"
#include "algebra/by_layers.hpp"
#include "algebra/heuristics.hpp"
#include "eager/eager.hpp"
#include "frontal/multifrontal.hpp"
#include "tree/minimum_degree.hpp"

namespace h2 {
namespace {

template <class T>
Partition partition_of_factor(const Prepared<T>& s, const Options& options) {
    const Partition& given = s.matrix->partition();
    return {given.tree(row_side), given.tree(row_side), options.eta.value_or(given.eta())};
}

template <class T>
Attempt<T> to_factor(const Prepared<T>& s, Eliminated<T> m, const Options& options) {
    Undone<T> undone = undo(m.triangles, m.pivots, options);
    const Index negative = m.triangles.d.negative_eigenvalues() + undone.more_negative;

    Scaling scales{s.scales.rows, s.method == Method::lu ? s.scales.cols : std::vector<double>()};
    std::vector<std::int32_t> row_order(s.rows.size());
    for (Index i = 0; i < length(row_order); ++i) row_order[i] = s.tree().position[s.row_at(i)];
    typename TriangularFactor<T>::Contents contents{
        partition_of_factor(s, options), std::move(scales), std::move(row_order), std::move(m.triangles),
        std::move(undone.correction),    std::nullopt};
    return {std::make_unique<TriangularFactor<T>>(std::move(contents)), m.pivots.range, negative};
}

/// The root mean square of a separator's size over the root of its domain's, on the level where that is
/// largest.
double separator_ratio(const ClusterTree& tree) {
    double largest = 0;
    for (std::vector<const Cluster*> level{&tree.root()}; !level.empty();) {
        std::vector<const Cluster*> next;
        double squares = 0;
        for (const Cluster* t : level)
            for (const Cluster& son : t->sons()) {
                if (son.domain)
                    next.push_back(&son);
                else
                    squares += abs2(static_cast<double>(son.size));
            }
        largest = std::max(largest, squares / static_cast<double>(tree.size()));
        level = std::move(next);
    }
    return std::sqrt(largest);
}

}  // namespace

template <class T>
bool is_plane_or_small(const Prepared<T>& s) {
    const ClusterTree& tree = s.tree();
    return tree.size() < heuristic::least_exact_size || separator_ratio(tree) <= heuristic::plane_separator;
}

template <class T>
std::shared_ptr<const Front> fronts_if_cheaper(const Prepared<T>& s, double operations_per_entry) {
    const SparseMatrix<T>* a = s.matrix->sparse();
    if (a == nullptr || a->rows() < heuristic::least_exact_size) return nullptr;
    std::optional<Front> root = frontal::fronts_for(*a, s.method, operations_per_entry * length(a->values));
    if (!root) return nullptr;
    return std::make_shared<const Front>(std::move(*root));
}

template <class T>
Eliminated<T> eliminate(const Prepared<T>& s, const Rule& rule, const Options& options) {
    const Partition partition = partition_of_factor(s, options);
    if (options.schedule == Schedule::eager && !has_block_diagonal(rule.method))  // The paper has no LDL.
        return eager::eliminate(*s.matrix, s.scales, rule, partition, options);

    const auto exactly = [&](const Front& root, double single_from) {
        const auto precision =
            rule.tau >= single_from ? frontal::Precision::single : frontal::Precision::full;
        return frontal::eliminate(*s.matrix->sparse(), s.scales, root, rule, precision, options);
    };
    if (s.fronts) return exactly(*s.fronts, heuristic::single_if_refined);
    double per_entry = heuristic::operations_per_entry * std::cbrt(heuristic::reference_threshold / rule.tau);
    if (!rule.trims && !has_far_blocks(s.tree())) per_entry = std::numeric_limits<double>::infinity();
    if (const auto root = is_plane_or_small(s) ? nullptr : fronts_if_cheaper(s, per_entry))
        return exactly(*root, heuristic::single_if_promised);
    return accumulated::eliminate(*s.matrix, s.scales, rule, partition, options);
}

template <class T>
Attempt<T> attempt(const Prepared<T>& s, const Rule& rule, const Options& options) {
    if (wants_layers(*s.matrix, options))
        if (std::optional<Attempt<T>> result = attempt_by_layers(s, rule, options)) return std::move(*result);
    return to_factor(s, eliminate(s, rule, options), options);
}

template <class T>
Attempt<T> attempt_with_delays(Prepared<T>& s, const Rule& rule, const Options& options) {
    if (s.matrix->sparse() == nullptr) return attempt(s, rule, options);
    Rule unlimited = rule;
    unlimited.most_replaced = max_dimension;
    for (Index before = max_dimension;;) {
        Eliminated<T> m = eliminate(s, unlimited, options);
        const Index count = length(m.pivots.replaced);
        if (count <= heuristic::delayed_replacements || count > heuristic::delay_gain * before) {
            if (count > rule.most_replaced) throw TooManyReplacements();
            return to_factor(s, std::move(m), options);
        }
        s = delayed(s, m.pivots.replaced);
        before = count;
    }
}

#define H2_INSTANTIATE(T)                                                                \
    template bool is_plane_or_small(const Prepared<T>&);                                 \
    template std::shared_ptr<const Front> fronts_if_cheaper(const Prepared<T>&, double); \
    template Eliminated<T> eliminate(const Prepared<T>&, const Rule&, const Options&);   \
    template Attempt<T> attempt(const Prepared<T>&, const Rule&, const Options&);        \
    template Attempt<T> attempt_with_delays(Prepared<T>&, const Rule&, const Options&);
H2_INSTANTIATE(double)
H2_INSTANTIATE(Complex)
#undef H2_INSTANTIATE

}  // namespace h2
