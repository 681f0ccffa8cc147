#include "assemble/go_dense.hpp"

#include <unistd.h>

namespace h2 {
namespace {

const Cluster& largest_son(const Cluster& t) {
    return t.is_leaf() ? t : *std::ranges::max_element(t.sons(), {}, &Cluster::size);
}

double machine_bytes() {
    const double bytes =
        static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
    return bytes > 1 ? bytes : heuristic::copies_of_dense * heuristic::most_dense_bytes;
}

std::string gibibytes(double bytes) { return message(std::ceil(bytes / 0x1p30 * 10) / 10, " GiB"); }

template <class T>
double dense_bytes(const EntrySource<T>& a) {
    const auto entries = static_cast<double>(a.partition().rows().size() * a.partition().cols().size());
    return entries * sizeof(T) / (a.is_symmetric() ? 2 : 1);
}

/// The rank of a cluster as a function of its size, from those of a pilot cluster and its son.
struct RankLaw {
    double size, rank;
    double growth;   ///< the exponent up to that size
    double lasting;  ///< the part of it that holds beyond

    double operator()(const Cluster& t) const {
        const double exponent = t.size > size ? lasting * growth : growth;
        return std::min<double>(t.size, rank * std::pow(t.size / size, exponent));
    }
};

struct Forecast {
    double cubes = 0;    ///< Σ rank³
    double entries = 0;  ///< of the coupling matrices, if a cluster's partners are like itself
    double top_rank = 0;

    /// Adds t and its descendants, as far as they have a far field.
    void add(const Cluster& t, const Partners& partners, const RankLaw& law, bool below_far_blocks) {
        const bool has_far_field = below_far_blocks || !partners.of(t).empty();
        const double rank = has_far_field ? law(t) : 0;
        cubes += rank * rank * rank;
        entries += rank * rank * static_cast<double>(partners.of(t).size());
        top_rank = std::max(top_rank, rank);
        for (const Cluster& son : t.sons()) add(son, partners, law, has_far_field);
    }
};

/// What a pilot tells, or nothing if a larger one should be asked.
template <class T>
std::optional<bool> judge_pilot(const EntrySource<T>& a, const Partners& partners, RankLaw law,
                                bool is_last) {
    const ClusterTree& tree = a.partition().cols();
    const auto n = static_cast<double>(tree.size());
    const auto forecast = [&](double lasting) {
        Forecast made;
        law.lasting = lasting;
        made.add(tree.root(), partners, law, /*below_far_blocks=*/false);
        return made;
    };
    const auto bytes = [&](const Forecast& f) { return f.entries * sizeof(T) / (a.is_symmetric() ? 2 : 1); };
    const auto over_dense = [&](const Forecast& f) {
        return heuristic::cost_of_cubed_rank * f.cubes / (n * n * n);
    };

    const Forecast worst = forecast(1);
    if (over_dense(worst) < 1 && worst.top_rank < heuristic::rank_limit && bytes(worst) < machine_bytes())
        return false;

    const Forecast likely = forecast(heuristic::lasting_growth), best = forecast(0);
    const bool is_affordable = dense_bytes(a) <= std::max(heuristic::most_dense_bytes, 2 * bytes(likely));
    if (fits_densely(a) && is_affordable && over_dense(is_last ? likely : best) > 1) return true;

    const bool is_too_high = law.rank >= heuristic::telling_rank &&
                             likely.top_rank > heuristic::refusal_margin * heuristic::rank_limit;
    if (is_too_high || bytes(best) > heuristic::refusal_margin * machine_bytes())
        fail(Status::no_convergence, "the far blocks do not have low rank: a cluster of ", law.size,
             " indices has rank ", law.rank, " at this tolerance, so the compressed matrix would take about ",
             gibibytes(bytes(likely)),
             "; the entries oscillate too fast, or the points have too many dimensions");
    return is_last ? std::optional(false) : std::nullopt;
}

template <class T>
void evaluate(EntrySource<T>& a, Block<T>& b) {
    const Cluster &t = *b.t, &s = *b.s;
    b = Block<T>(t, s, near_kind(t, s));
    if (b.kind == BlockKind::dense) {
        const Matrix<T> entries = a(t, s);
        if (max_abs<T>(entries) > 0) b.values = bulk_copy<T>(entries);
        return;
    }
    for (int i = 0; i < t.parts(); ++i)
        for (int j = 0; j < s.parts(); ++j) {
            b.slot(i, j) = std::make_unique<Block<T>>(t.part(i), s.part(j), BlockKind::far);
            evaluate(a, *b.son(i, j));
        }
}

}  // namespace

template <class T>
bool fits_densely(const EntrySource<T>& a) {
    return a.partition().is_square() && heuristic::copies_of_dense * dense_bytes(a) <= machine_bytes();
}

template <class T>
std::string dense_memory(const EntrySource<T>& a) {
    return message("Densely it would take ", gibibytes(dense_bytes(a)), ", and ", heuristic::copies_of_dense,
                   " times that to solve with; this machine has ", gibibytes(machine_bytes()));
}

template <class T>
bool is_better_dense(EntrySource<T>& a, const Partners& partners, const SkeletonGoal& goal) try {
    const ClusterTree& tree = a.partition().cols();
    if (!a.partition().is_square() || tree.size() < heuristic::least_for_dense) return false;

    const Cluster* t = &tree.root();
    while (!t->is_leaf()) t = &largest_son(*t);
    const auto is_pilot = [&](const Cluster& top) {
        return heuristic::pilot_fraction * top.size <= tree.size();
    };
    SkeletonBasis<T> pilot(tree);
    for (; t->father != nullptr && is_pilot(*t->father); t = t->father) {
        const Cluster& top = *t->father;
        add_skeletons_below(a, col_side, partners, goal, top, pilot);
        const auto rank = static_cast<double>(pilot.basis.rank(top)),
                   below = static_cast<double>(pilot.basis.rank(*t));
        if (top.size < heuristic::least_pilot && is_pilot(*top.father)) continue;
        if (rank == 0 || below == 0) return false;
        const auto size = static_cast<double>(top.size);
        const double growth = std::clamp(std::log(rank / below) / std::log(size / t->size), 0.0, 1.0);
        if (const auto verdict = judge_pilot(a, partners, {size, rank, growth, 1}, !is_pilot(*top.father)))
            return *verdict;
    }
    return false;
} catch (const Noise&) {
    return false;  // The ranks are those of the noise, which the construction leaves out.
}

template <class T>
void fill_densely(EntrySource<T>& a, const Layout<T>& layout, const Options& options) {
    const ClusterTree& tree = a.partition().rows();
    Progress progress(options, "dense blocks", tree.cluster_count());
    TreeTasks(tree, a.is_concurrent()).across([&](const Cluster& t) {
        for (Block<T>* b : layout.blocks(t, BlockKind::far)) evaluate(a, *b);
        progress.advance(1);
    });
    progress.advance(0);
}

#define H2_INSTANTIATE(T)                                                                 \
    template bool fits_densely(const EntrySource<T>&);                                    \
    template std::string dense_memory(const EntrySource<T>&);                             \
    template bool is_better_dense(EntrySource<T>&, const Partners&, const SkeletonGoal&); \
    template void fill_densely(EntrySource<T>&, const Layout<T>&, const Options&);
H2_INSTANTIATE(double)
H2_INSTANTIATE(Complex)

}  // namespace h2
