#include "storage/saved_factor.hpp"

#include "factor/triangular_factor.hpp"
#include "layered/layered_factor.hpp"
#include "storage/saved_layers.hpp"
#include "storage/saved_tree.hpp"
#include "storage/saved_triangle.hpp"

namespace h2::storage {
namespace {

/// The version that has LDL, a row order and a correction.
constexpr std::uint32_t pivoting_version = 2;
/// The version that has layers, which add this to the number of their method.
constexpr std::uint32_t layers_version = 2;
constexpr std::uint8_t layers_mark = 128;

template <class T>
using Contents = typename TriangularFactor<T>::Contents;

template <class T>
void write_correction(Writer& out, const Correction<T>& correction) {
    out.count(correction.rank());
    for (const Replacement<T>& r : correction.replaced) {
        out.count(r.row);
        out.count(r.col);
        out.number<T>(r.change);
    }
    if (correction.rank() == 0) return;
    out.flag(!correction.c.pivots.empty());
    out.array(correction.c.pivots.data(), length(correction.c.pivots));
    for (const Matrix<T>& triangle : correction.c.entries)
        for (Index j = 0; j < triangle.cols(); ++j) out.array(&triangle(j, j), triangle.rows() - j);
}

template <class T>
Correction<T> read_correction(Reader& in, Index n) {
    const Index p = in.count("the number of replaced pivots", 0, n);
    Correction<T> correction;
    std::array<std::vector<bool>, 2> is_taken{std::vector<bool>(n), std::vector<bool>(n)};
    for (Index k = 0; k < p; ++k) {
        const std::int32_t row = in.count("the row of a replaced pivot", 0, n - 1);
        const std::int32_t col = in.count("the column of a replaced pivot", 0, n - 1);
        in.check(!is_taken[row_side][row] && !is_taken[col_side][col], "a pivot is replaced twice");
        is_taken[row_side][row] = is_taken[col_side][col] = true;
        correction.replaced.push_back({row, col, in.number<T>("the change of a pivot")});
    }
    if (p == 0) return correction;

    if (in.flag("the pivots flag of the correction")) {
        const std::vector<std::int32_t> pivots = in.permutation(p, "the pivots of the correction");
        correction.c.pivots.assign(pivots.begin(), pivots.end());
    }
    in.expect(p * p, sizeof(T), "the correction");
    for (Matrix<T>& triangle : correction.c.entries) {
        triangle = Matrix<T>::zero(p, p);
        for (Index j = 0; j < p; ++j) {
            in.array(&triangle(j, j), p - j, "the correction");
            in.check(triangle(j, j) != T(0), "a pivot of the correction is 0");
        }
    }
    return correction;
}

template <class T>
BlockDiagonal<T> read_block_diagonal(Reader& in, Index n, Method method) {
    BlockDiagonal<T> d;
    d.hermitian = method == Method::ldlh;
    d.diagonal = in.array<T>(n, "the diagonal of D");
    d.below = in.array<T>(n, "the subdiagonal of D");
    return d;
}

/// No block of D may reach beyond these positions.
template <class T>
void check_blocks(const Reader& in, const BlockDiagonal<T>& d, Index first, Index count) {
    for (Index i = first; i < first + count; ++i) {
        const T entry = d.diagonal[i];
        bool is_valid = d.ends_pair(i) || entry == T(1) || entry == T(-1);
        if (d.below[i] != T(0))
            is_valid = !d.ends_pair(i) && i + 1 < first + count &&
                       std::abs(entry * d.diagonal[i + 1]) < abs2(d.below[i]);
        in.check(is_valid && (!d.hermitian || std::imag(entry) == 0), "D has no valid block at ", i);
    }
}

void write_inertia(Writer& out, std::optional<Index> negative_eigenvalues) {
    out.flag(negative_eigenvalues.has_value());
    if (negative_eigenvalues) out.count(*negative_eigenvalues);
}

std::optional<Index> read_inertia(Reader& in, Index n, Method method) {
    if (in.count<std::uint8_t>("the inertia flag", 0, method == Method::ldlh ? 1 : 0) == 0) return {};
    return in.count("the number of negative eigenvalues", 0, n);
}

std::vector<double> read_scale(Reader& in, Index n) {
    std::vector<double> scale = in.array<double>(n, "the scales");
    in.check(std::ranges::all_of(scale, [](double d) { return d > 0; }), "a scale is not positive");
    return scale;
}

template <class T>
void write_pivoting(Writer& out, const Contents<T>& f) {
    out.array(f.triangles.d.diagonal);
    out.array(f.triangles.d.below);
    out.flag(!f.row_order.empty());
    out.array(f.row_order);
    write_correction(out, f.correction);
    write_inertia(out, f.negative_eigenvalues);
}

template <class T>
void read_pivoting(Reader& in, Contents<T>& f) {
    const ClusterTree& tree = f.partition.rows();
    const Method method = f.triangles.method;
    if (has_block_diagonal(method)) {
        f.triangles.d = read_block_diagonal<T>(in, tree.size(), method);
        for (const Cluster& t : tree.clusters)
            if (t.is_leaf()) check_blocks(in, f.triangles.d, t.begin, t.size);
    }
    if (in.count<std::uint8_t>("the row order flag", 0, method == Method::lu ? 1 : 0) != 0)
        f.row_order = in.permutation(tree.size(), "the row order");
    f.correction = read_correction<T>(in, tree.size());
    f.negative_eigenvalues = read_inertia(in, tree.size(), method);
}

template <class T>
void write_triangular(Writer& out, const TriangularFactor<T>& f) {
    const Contents<T>& contents = f.contents();
    out.number<std::uint8_t>(static_cast<std::uint8_t>(f.method()));
    for (Index i = 0; i < triangle_count(f.method()); ++i) {
        out.array(contents.scales[Side(i)]);
        write_triangle(out, contents.triangles.stored[i]);
    }
    if (!has_block_diagonal(f.method()) && contents.row_order.empty() && contents.correction.rank() == 0)
        return;
    out.needs_version(pivoting_version);
    write_pivoting<T>(out, contents);
}

template <class T>
FactorPtr<T> read_triangular(Reader& in, const Partition& partition, Method method) {
    const TreePtr& tree = partition.tree(row_side);
    Contents<T> f{partition, {}, {}, {method, {}, {}}, {}, {}};
    for (Index i = 0; i < triangle_count(method); ++i) {
        f.scales[Side(i)] = read_scale(in, tree->size());
        f.triangles.stored.push_back(read_triangle<T>(in, tree, method));
    }
    if (in.version() >= pivoting_version) read_pivoting<T>(in, f);
    return std::make_unique<TriangularFactor<T>>(std::move(f));
}

template <class T>
void write_layered(Writer& out, const LayeredFactor<T>& f) {
    const auto& [partition, scales, layers, negative_eigenvalues] = f.contents();
    out.needs_version(layers_version);
    out.number<std::uint8_t>(layers_mark + static_cast<std::uint8_t>(f.method()));
    out.array(scales.rows);
    out.array(scales.cols);
    write_layers(out, layers);
    out.array(layers.d.diagonal);
    out.array(layers.d.below);
    write_inertia(out, negative_eigenvalues);
}

template <class T>
FactorPtr<T> read_layered(Reader& in, const Partition& partition, Method method) {
    const Index n = partition.rows().size();
    Scaling scales;
    for (Index i = 0; i < triangle_count(method); ++i) scales[Side(i)] = read_scale(in, n);
    layered::Layers<T> layers = read_layers<T>(in, partition.tree(row_side), method);
    if (has_block_diagonal(method)) {
        layers.d = read_block_diagonal<T>(in, n, method);
        for (const layered::Column<T>& t : layers.columns())
            check_blocks(in, layers.d, t.position, t.eliminated());
    }
    return std::make_unique<LayeredFactor<T>>(typename LayeredFactor<T>::Contents{
        partition, std::move(scales), std::move(layers), read_inertia(in, n, method)});
}

}  // namespace

template <class T>
void write_factor(Writer& out, const Factor<T>& f) {
    write_partition(out, f.partition());
    if (const auto* layered = dynamic_cast<const LayeredFactor<T>*>(&f)) return write_layered(out, *layered);
    write_triangular(out, f.triangular());
}

template <class T>
FactorPtr<T> read_factor(Reader& in) {
    const Partition partition = read_partition(in);
    in.check(partition.tree(row_side) == partition.tree(col_side), "a factor has two trees");
    const Index kind = in.number<std::uint8_t>("the method");
    const bool has_layers = kind >= layers_mark && in.version() >= layers_version;
    const Method last_with_d = is_complex<T> ? Method::ldlt : Method::ldlh;
    const auto last = static_cast<Index>(in.version() >= pivoting_version ? last_with_d : Method::lu);
    const Index number = has_layers ? kind - layers_mark : kind;
    in.check(number <= last, "the method is ", number, ", outside 0 to ", last);
    const auto method = static_cast<Method>(number);
    return has_layers ? read_layered<T>(in, partition, method) : read_triangular<T>(in, partition, method);
}

template void write_factor(Writer&, const Factor<double>&);
template void write_factor(Writer&, const Factor<Complex>&);
template FactorPtr<double> read_factor(Reader&);
template FactorPtr<Complex> read_factor(Reader&);

}  // namespace h2::storage
