#include "solver/coarse_space.hpp"

#include "algebra/factorize.hpp"
#include "krylov/columns.hpp"
#include "matrix/from_csr.hpp"
#include "matrix/sparse_merge.hpp"
#include "solver/heuristics.hpp"
#include "tree/dissection.hpp"

namespace h2 {
namespace {

constexpr Index most_components = 3;

bool has_displacements(const ClusterTree& tree) {
    if (!tree.has_points || tree.dim < 2 || tree.dim > 3 || tree.size() % tree.dim != 0) return false;
    for (Index i = 0; i < tree.size(); ++i) {
        const double* own = tree.point(tree.position[i]);
        if (!std::equal(own, own + tree.dim, tree.point(tree.position[i - i % tree.dim]))) return false;
    }
    return true;
}

/// Whether most rows add up to zero over the columns of each component, if the unknowns take turns among so
/// many. Weak couplings between the components prove nothing.
template <class T>
bool annuls_translations(const SparseMatrix<T>& a, Index components) {
    if (a.rows() % components != 0) return false;
    const std::vector<std::int32_t>& order = a.partition.rows().order;
    Index votes = 0;
    for (Index i = 0; i < a.rows(); i += (a.rows() / heuristic::sampled_rows) | 1) {
        std::array<T, most_components> sums{};
        double size = 0, across = 0;
        for (Index p = a.row_start[i]; p < a.row_start[i + 1]; ++p) {
            sums[order[a.columns[p]] % components] += a.values[p];
            size += std::abs(a.values[p]);
            if ((order[a.columns[p]] - order[i]) % components != 0) across += std::abs(a.values[p]);
        }
        const auto vanishes = [&](T sum) { return std::abs(sum) <= heuristic::vanishing_row_sum * size; };
        votes += std::ranges::all_of(sums, vanishes) && !vanishes(across / 10) ? 1 : -1;
    }
    return votes > 0;
}

/// The unknowns of a node whose translations cost no energy, or 1.
template <class T>
Index translated_components(const SparseMatrix<T>& a) {
    for (Index components = most_components; components > 1; --components)
        if (annuls_translations(a, components)) return components;
    return 1;
}

/// The part of each position. Small domains are parts, and a separator's unknowns join that of their first
/// neighbour.
struct Aggregates {
    std::vector<std::int32_t> of;
    std::vector<const Cluster*> domains;

    template <class T>
    Aggregates(const SparseMatrix<T>& a, Index largest) : of(a.rows(), -1) {
        add_domains(a.partition.rows().root(), largest);
        for (Index i = 0; i < a.rows(); ++i) {
            if (of[i] >= 0) continue;
            const Index first = a.columns[a.row_start[i]];
            of[i] = first < i ? of[first] : (i > 0 ? of[i - 1] : 0);
        }
    }

    void add_domains(const Cluster& t, Index largest) {
        const bool has_subdomains = !t.is_leaf() && t.first_son->domain;
        if (t.size <= largest || !has_subdomains) {
            std::fill_n(of.begin() + t.begin, t.size, length(domains));
            domains.push_back(&t);
            return;
        }
        for (const Cluster& son : t.sons())
            if (son.domain) add_domains(son, largest);
    }
};

Index vectors_per_part(Index components, Index dim) { return components + dim * (dim - 1) / 2; }

/// The constant of each component, and then the rotation in each plane of two of the first `dim` axes.
Tall<double> low_energy_vectors(const ClusterTree& tree, const Aggregates& parts, Index components,
                                Index dim) {
    Tall<double> z{vectors_per_part(components, dim)};
    z.rows = large_vector<std::int32_t>(tree.size());
    std::iota(z.rows.begin(), z.rows.end(), 0);
    z.parts = parts.of;
    z.values = large_vector<double>(tree.size() * z.width);
    for (Index i = 0; i < tree.size(); ++i) {
        const Cluster& domain = *parts.domains[parts.of[i]];
        const auto offset = [&](Index d) { return tree.point(i)[d] - tree.point(domain.begin)[d]; };
        const Index axis = tree.order[i] % components;
        double* row = &z.values[i * z.width];
        row[axis] = 1;
        for (Index p = 0, column = components; p < dim; ++p)
            for (Index q = p + 1; q < dim; ++q, ++column) {
                if (axis == p) row[column] = -offset(q);
                if (axis == q) row[column] = offset(p);
            }
    }
    return z;
}

/// The sums for a part, which are added if the list has none for it from `first` on.
template <class T>
T* sums_for(std::int32_t part, std::vector<std::int32_t>& parts, Index first, std::vector<T>& values,
            Index count) {
    const Index k = std::find(parts.begin() + first, parts.end(), part) - parts.begin();
    if (k == length(parts)) {
        parts.push_back(part);
        values.resize(values.size() + count);
    }
    return &values[k * count];
}

/// Calls f with the width, as a constant if it is a usual one, so that loops over it are unrolled.
template <class F>
void with_width(Index width, const F& f) {
    switch (width) {
        case 1: return f(std::integral_constant<Index, 1>());
        case 2: return f(std::integral_constant<Index, 2>());
        case 3: return f(std::integral_constant<Index, 3>());
        default: return f(std::integral_constant<Index, 6>());
    }
}

/// A Z. Inside a part, that is zero but for rounding, and such rows are left empty.
template <class T>
Tall<T> tall_product(const SparseMatrix<T>& a, const Tall<double>& z) {
    constexpr Index usual_runs = 3;
    Tall<T> a_z{z.width};
    reserve_large(a_z.rows, usual_runs * a.rows());
    reserve_large(a_z.parts, usual_runs * a.rows());
    reserve_large(a_z.values, usual_runs * z.width * a.rows());
    with_width(z.width, [&](auto width) {
        for (Index i = 0; i < a.rows(); ++i) {
            const Index first = length(a_z.parts);
            std::array<double, width> terms{};
            for (Index p = a.row_start[i], end = a.row_start[i + 1]; p < end;) {
                const std::int32_t part = z.parts[a.columns[p]];
                std::array<T, width> run{};
                for (; p < end && z.parts[a.columns[p]] == part; ++p)
                    for (Index c = 0; c < width; ++c) {
                        const T term = a.values[p] * z.values[a.columns[p] * width + c];
                        run[c] += term;
                        terms[c] += largest_part(term);
                    }
                T* sums = sums_for(part, a_z.parts, first, a_z.values, width);
                for (Index c = 0; c < width; ++c) sums[c] += run[c];
            }
            bool vanishes = length(a_z.parts) == first + 1;
            for (Index c = 0; vanishes && c < width; ++c)
                vanishes = largest_part(a_z.values[first * width + c]) <= 4 * epsilon * terms[c];
            if (vanishes) {
                a_z.parts.pop_back();
                a_z.values.resize(first * width);
            }
            a_z.rows.resize(a_z.parts.size(), narrow(i));
        }
    });
    return a_z;
}

/// The lower triangle of Zᴴ A Z, factored. The vectors of a flat or tiny part are dependent, so its diagonal
/// is raised a little.
template <class T>
FactorPtr<T> coarse_factor(const Tall<double>& z, const Tall<T>& a_z, Index count) {
    const Index width = z.width;
    std::vector<std::vector<std::int32_t>> neighbours(count);
    std::vector<std::vector<T>> blocks(count);
    for (Index p = 0; p < length(a_z.parts); ++p) {
        const Index i = a_z.rows[p];
        const std::int32_t own = z.parts[i];
        if (a_z.parts[p] > own) continue;
        T* block = sums_for(a_z.parts[p], neighbours[own], 0, blocks[own], width * width);
        for (Index r = 0; r < width; ++r)
            for (Index c = 0; c < width; ++c)
                block[r * width + c] += z.values[i * width + r] * a_z.values[p * width + c];
    }

    std::vector<Index> row_start{0}, columns;
    std::vector<T> values;
    for (Index row = 0; row < count * width; ++row) {
        const Index own = row / width;
        for (Index k = 0; k < length(neighbours[own]); ++k)
            for (Index c = 0, column = neighbours[own][k] * width; c < width && column <= row;
                 ++c, ++column) {
                T entry = blocks[own][(k * width + row % width) * width + c];
                if (column == row)
                    entry = entry == T(0) ? 1 : std::real(entry) * (1 + heuristic::coarse_shift);
                columns.push_back(column);
                values.push_back(entry);
            }
        row_start.push_back(length(columns));
    }

    Options own;
    own.tolerance = heuristic::coarse_shift;
    own.block_size = width;
    const Pattern<Index> pattern{count * width, row_start.data(), columns.data(), 0};
    return cholesky<T>(
        from_csr(tree_from_graph(pattern, 0, nullptr, own), pattern, values.data(), Symmetry::hermitian, own),
        own);
}

/// C += sign · Xᴴ Y for the runs first … end − 1, where C has a row of k entries for each column of X.
/// Vectors store conjugates, and so does C.
template <class T, class X, class Width>
void restrict_runs(T* c, double sign, const Tall<X>& x, Width width, const Vectors<T>& y, Index first,
                   Index end) {
    const Index k = y.cols();
    if (k == 1) {  // Neighbours are mostly of one part, and are summed in registers.
        std::array<T, Width::value> sums{};
        for (Index p = first; p < end; ++p) {
            for (Index r = 0; r < width; ++r) sums[r] += x.values[p * width + r] * y.data()[x.rows[p]];
            if (p + 1 < end && x.parts[p + 1] == x.parts[p]) continue;
            for (Index r = 0; r < width; ++r) c[x.parts[p] * width + r] += sign * std::exchange(sums[r], 0);
        }
        return;
    }
    for (Index p = first; p < end; ++p)
        for (Index r = 0; r < width; ++r) {
            const X entry = sign * x.values[p * width + r];
            const T* row = y.data() + x.rows[p] * k;
            T* sums = c + (x.parts[p] * width + r) * k;
            for (Index j = 0; j < k; ++j) sums[j] += entry * row[j];
        }
}

/// The same for all runs. Each thread has sums of its own.
template <class T, class X>
void restrict_to(std::vector<T>& c, double sign, const Tall<X>& x, const Vectors<T>& y) {
    const Index runs = length(x.parts), size = length(c);
    const Index tasks = std::clamp<Index>(runs * y.cols() / grain::vector_entries, 1, Team::size());
    std::vector<T> sums(tasks * size);
    parallel_for(tasks, [&](Index t) {
        with_width(x.width, [&](auto width) {
            restrict_runs(&sums[t * size], sign, x, width, y, t * runs / tasks, (t + 1) * runs / tasks);
        });
    });
    for (Index t = 0; t < tasks; ++t)
        for (Index i = 0; i < size; ++i) c[i] += sums[t * size + i];
}

/// Y += Z C.
template <class T>
void prolong_to(const Vectors<T>& y, const Tall<double>& z, const std::vector<T>& c) {
    const Index k = y.cols();
    with_width(z.width, [&](auto width) {
        Chunks(y.rows(), k).run([&](Index first, Index rows) {
            for (Index i = first; i < first + rows; ++i) {
                const T* own = &c[z.parts[i] * width * k];
                const auto add = [&](Index j, Index stride) {
                    T sum = 0;
                    for (Index r = 0; r < width; ++r) sum += z.values[i * width + r] * own[r * stride + j];
                    y.data()[i * stride + j] += sum;
                };
                if (k == 1) add(0, 1);
                for (Index j = 0; k > 1 && j < k; ++j) add(j, k);
            }
        });
    });
}

}  // namespace

template <class T>
LowEnergy low_energy(const SparseMatrix<T>& a) {
    if (has_displacements(a.partition.rows())) return LowEnergy::rigid_motions;
    if (translated_components(a) > 1) return LowEnergy::translations;
    double sum = 0, sum_of_moduli = 0;
    for (Index i = 0; i < a.rows(); i += (a.rows() / heuristic::sampled_rows) | 1) {
        const Index on_diagonal = find_entry(a, i, i);
        for (Index p = a.row_start[i]; p < a.row_start[i + 1]; ++p) {
            if (p == on_diagonal) continue;
            sum += std::real(a.values[p] / a.values[on_diagonal]);
            sum_of_moduli += std::abs(a.values[p] / a.values[on_diagonal]);
        }
    }
    return -sum >= heuristic::diffusion_share * sum_of_moduli ? LowEnergy::constants : LowEnergy::unknown;
}

template <class T>
auto CoarseSpace<T>::of(const SparseMatrix<T>& a) -> std::shared_ptr<const CoarseSpace> try {
    const ClusterTree& tree = a.partition.rows();
    const Index dim = has_displacements(tree) ? tree.dim : 0,
                components = dim > 0 ? dim : translated_components(a);
    const auto affordable = static_cast<Index>(static_cast<double>(vectors_per_part(components, dim)) *
                                               std::sqrt(a.rows()) / heuristic::coarse_over_root);
    const Aggregates parts(a, std::max(affordable, heuristic::coarse_part));
    Tall<double> z = low_energy_vectors(tree, parts, components, dim);
    Tall<T> a_z = tall_product(a, z);
    FactorPtr<T> coarse = coarse_factor<T>(z, a_z, length(parts.domains));
    return std::make_shared<const CoarseSpace>(std::move(z), std::move(a_z), std::move(coarse));
} catch (const Error& error) {
    if (error.status() != Status::not_positive && error.status() != Status::not_finite) throw;
    return nullptr;
}

template <class T>
std::vector<T> CoarseSpace<T>::solve(std::vector<T> c) const {
    const ClusterTree& tree = coarse_->tree();
    const Index k = length(c) / tree.size();
    const Vectors<T> x = Vectors<T>::unset(tree.size(), k);
    for (Index i = 0; i < tree.size(); ++i) std::copy_n(&c[i * k], k, x.data() + tree.position[i] * k);
    coarse_->solve_both(x, false);
    for (Index i = 0; i < tree.size(); ++i) std::copy_n(x.data() + tree.position[i] * k, k, &c[i * k]);
    return c;
}

template <class T>
LinearMap<T> CoarseSpace<T>::around(LinearMap<T> m) const {
    return {m.rows, m.cols, [this, m](ConstView<T> given, bool /*adjoint*/) {
                const Vectors<T> r(given);
                Vectors<T> x = m(r);
                std::vector<T> c(coarse_->tree().size() * r.cols());
                restrict_to(c, 1, z_, r);
                restrict_to(c, -1, a_z_, x);
                prolong_to(x, z_, solve(std::move(c)));  // x + Q (r − A x)
                return x;
            }};
}

template <class T>
Index CoarseSpace<T>::bytes() const {
    const auto of_tall = [](const auto& x) {
        return bytes_of(x.rows) + bytes_of(x.parts) + bytes_of(x.values);
    };
    return of_tall(z_) + of_tall(a_z_) + coarse_->bytes();
}

template LowEnergy low_energy(const SparseMatrix<double>&);
template LowEnergy low_energy(const SparseMatrix<Complex>&);
template class CoarseSpace<double>;
template class CoarseSpace<Complex>;

}  // namespace h2
