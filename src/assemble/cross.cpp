#include "assemble/cross.hpp"

namespace h2 {
namespace {

/// Works on the remainder E = D_r A D_c / unit − U Vᴴ. A line is a column of E, or the adjoint of a row. It
/// is open from when it is fetched until an elimination makes it zero.
template <class T>
class CrossTask {
public:
    CrossTask(EntrySource<T>& a, std::array<const Sample*, 2> indices, const SkeletonGoal& goal)
        : a_(a), goal_(goal), threshold_(heuristic::cross_share * goal.threshold) {
        for (const Side side : {row_side, col_side}) {
            Lines& lines = lines_[side];
            lines.indices = indices[side];
            lines.patterns.resize(size(side));
            lines.unknown.resize(size(side));
            std::iota(lines.unknown.begin(), lines.unknown.end(), 0);
            lines.unknown_positions = indices[side]->positions;
            lines.open.reserve(heuristic::first_cross_rank);
            lines.factor = Matrix<T>(size(side), heuristic::first_cross_rank);
        }
    }

    Cross<T> run(Index first, Random& random) {
        if (size(row_side) == 0 || size(col_side) == 0) return result();
        fetch(row_side, first);
        do exhaust_open_lines();
        while (!is_known() && (follow_last_term() || fetch_unseen_pattern() || follow_probes(random)));
        return result();
    }

private:
    struct Line {
        Index index;
        Matrix<T> values;
        double sum = 0, largest = 0;  ///< of the squared moduli
        Index peak = 0;               ///< where the largest is

        void measure() {
            const T* const x = values.data();
            double all = 0, most = 0;
            for (Index j = 0; j < values.rows(); ++j) {
                all += abs2(x[j]);
                most = std::max(most, abs2(x[j]));
            }
            sum = all;
            largest = most;
            peak = std::find_if(x, x + values.rows() - 1, [=](T y) { return abs2(y) >= most; }) - x;
        }
    };
    struct Lines {
        const Sample* indices = nullptr;
        List<Index> unknown;  ///< those that have not been fetched, ascending
        List<std::int32_t> unknown_positions;
        List<Line> open;
        List<Index> probes;
        List<double> norms;            ///< of the columns of the factor
        List<std::uint64_t> patterns;  ///< equal for lines that have shown the same zeros
        Matrix<T> factor;              ///< U or V, and room for more columns
    };
    /// An entry of an open line.
    struct Entry {
        double square = 0;
        Side side = row_side;
        Index across = 0;
    };

    Index size(Side side) const { return length(lines_[side].indices->positions); }
    bool is_known() const { return lines_[row_side].unknown.empty() || lines_[col_side].unknown.empty(); }
    bool is_unknown(Side side, Index i) const { return std::ranges::binary_search(lines_[side].unknown, i); }

    /// Where the unknown lines of the node of line i are in their list: the first, and their number.
    std::pair<Index, Index> node_of(Side side, Index i) const {
        const Lines& lines = lines_[side];
        const Index at = std::ranges::lower_bound(lines.unknown, i) - lines.unknown.begin();
        const Index block_size = a_.partition().tree(side)->block_size;
        if (block_size == 1) return {at, 1};
        const auto& positions = lines.unknown_positions;
        const Index node_begin = positions[at] / block_size * block_size;
        const auto first = std::lower_bound(positions.begin(), positions.end(), node_begin);
        return {first - positions.begin(),
                std::lower_bound(first, positions.end(), node_begin + block_size) - first};
    }

    /// Opens line i, and the others of its node.
    void fetch(Side side, Index i) {
        Lines &own = lines_[side], &across = lines_[other(side)];
        const auto [first, count] = node_of(side, i);
        const Selection mine = Selection(own.unknown_positions).subspan(first, count);
        const Matrix<T> block =
            side == col_side ? a_(across.unknown_positions, mine) : a_(mine, across.unknown_positions);
        const ConstView<T> fresh = side == col_side ? block.view() : adj(block.view());
        for (Index k = 0; k < count; ++k) open(side, own.unknown[first + k], fresh.col_range(k, 1));
        own.unknown.erase(own.unknown.begin() + first, own.unknown.begin() + first + count);
        own.unknown_positions.erase(own.unknown_positions.begin() + first,
                                    own.unknown_positions.begin() + first + count);
    }

    /// `fresh` is line i of A where it crosses unknown lines.
    void open(Side side, Index i, ConstView<T> fresh) {
        Lines &own = lines_[side], &across = lines_[other(side)];
        const Matrix<T> whole =
            product<T>(across.factor.col_range(0, rank()), adj(own.factor.block(i, 0, 1, rank())));
        Line line{i, Matrix<T>::zero(whole.rows(), 1)};
        T *const rest = line.values.data(), *const of_a = whole.data();
        const double *const factors = across.indices->factors.data(), factor = own.indices->factors[i];
        const double inverse = 1 / goal_.unit;
        for (Index j = 0; j < fresh.rows(); ++j) {
            const Index at = across.unknown[j];
            const T entry = fresh.at(j, 0) * (factors[at] * inverse) * factor;
            rest[at] = entry - of_a[at];
            of_a[at] = entry;
        }
        for (const Line& met : across.open) {
            rest[met.index] = conj(met.values(i, 0));
            of_a[met.index] += rest[met.index];
        }
        note_zeros(other(side), whole);
        line.measure();
        own.open.push_back(std::move(line));
    }

    /// The largest entry of the open lines that matter. Each stands for the unknown lines of its side.
    Entry largest_open_entry() const {
        Entry best;
        for (const Side side : {row_side, col_side}) {
            const auto unknown = static_cast<double>(lines_[side].unknown.size());
            const double mass = 1 + unknown / static_cast<double>(a_.partition().tree(side)->block_size);
            for (const Line& line : lines_[side].open)
                if (mass * line.sum > abs2(threshold_) && line.largest > best.square)
                    best = {line.largest, side, line.peak};
        }
        return best;
    }

    /// Eliminates where open lines cross, and fetches a further line only if no such pivot is large enough.
    void exhaust_open_lines() {
        for (Entry largest = largest_open_entry(); largest.square > 0; largest = largest_open_entry()) {
            const List<Line>&rows = lines_[row_side].open, &cols = lines_[col_side].open;
            double best = 0;
            std::array<Index, 2> pivot{};
            for (Index i = 0; i < length(rows); ++i)
                for (Index j = 0; j < length(cols); ++j) {
                    const double square = abs2(cols[j].values(rows[i].index, 0));
                    if (square <= best) continue;
                    best = square;
                    pivot = {i, j};
                }
            if (best < abs2(heuristic::least_pivot) * largest.square &&
                is_unknown(other(largest.side), largest.across))
                fetch(other(largest.side), largest.across);
            else if (best > 0)
                eliminate(pivot);
            else
                return;  // A row and a column disagree, so all that is left is rounding error.
        }
    }

    /// Moves the term that is exact in an open row and an open column from E to U Vᴴ.
    void eliminate(std::array<Index, 2> pivot) {
        std::array<Line, 2> closed;
        for (const Side side : {row_side, col_side}) {
            List<Line>& open = lines_[side].open;
            closed[side] = std::move(open[pivot[side]]);
            open.erase(open.begin() + pivot[side]);
        }
        const std::array<View<T>, 2> term{closed[col_side].values, closed[row_side].values};
        const T value = term[row_side](closed[row_side].index, 0);
        term[col_side](closed[col_side].index, 0) = conj(value);
        scale<T>(term[row_side], T(1) / value);
        for (const Side side : {row_side, col_side}) {
            Lines& own = lines_[side];
            for (Line& line : own.open) {
                add<T>(line.values, -conj(term[side](line.index, 0)), term[other(side)]);
                line.values(closed[other(side)].index, 0) = 0;
                line.measure();
            }
            if (rank() == own.factor.cols()) grow(own.factor, size(side), 2 * rank());
            copy<T>(term[side], own.factor.col_range(rank(), 1));
        }
        followed_ = 0;
        const double of_u = std::sqrt(closed[col_side].sum / abs2(value)),
                     of_v = std::sqrt(closed[row_side].sum);
        lines_[row_side].norms.push_back(of_u);
        lines_[col_side].norms.push_back(of_v);
        sizes_.push_back(of_u * of_v);
        threshold_ = std::max(threshold_, heuristic::noise_margin * goal_.noise * sizes_.back());
    }

    /// Fetches the line in which the last term is largest, unless there is evidence enough of convergence:
    /// that term is small, or a row has shown nothing since. After a very large term, a column must confirm
    /// that.
    bool follow_last_term() {
        if (rank() == 0) return false;
        const double size = sizes_.back() / threshold_;
        const int wanted = size < heuristic::small_term ? 0 : size < heuristic::large_term ? 1 : 2;
        if (followed_ >= wanted) return false;
        const Side side = followed_++ == 0 ? row_side : col_side;
        const Lines& lines = lines_[side];
        fetch(side, std::ranges::max(lines.unknown, {},
                                     [&](Index i) { return abs2(lines.factor(i, rank() - 1)); }));
        return true;
    }

    /// Notes which lines of a side have zeros in `line`, which is a line of A that crosses them all.
    void note_zeros(Side side, ConstView<T> line) {
        double largest = 0, least = std::numeric_limits<double>::infinity();  // squares, as is `zero`
        for (Index i = 0; i < line.rows(); ++i) {
            largest = std::max(largest, abs2(line.data()[i]));
            least = std::min(least, abs2(line.data()[i]));
        }
        const double zero = largest < abs2(heuristic::silent * threshold_)
                                ? largest
                                : abs2(heuristic::relative_zero) * largest;
        ++lines_seen_;
        if (least > zero) return;
        for (Index i = 0; i < line.rows(); ++i) {
            if (abs2(line.data()[i]) > zero) continue;
            std::uint64_t& pattern = lines_[side].patterns[i];
            pattern = pattern * max_dimension + lines_seen_;  // a hash
            has_zeros_ = true;
        }
    }

    /// Where panels lie in planes, a block falls into parts, and pivots in one say nothing of the others. So
    /// there must be an open line for each pattern of zeros.
    bool fetch_unseen_pattern() {
        if (!has_zeros_) return false;
        for (const Side side : {row_side, col_side}) {
            const Lines& lines = lines_[side];
            const auto unseen = std::ranges::find_if(lines.unknown, [&](Index i) {
                return std::ranges::none_of(lines.open, [&](const Line& line) {
                    return lines.patterns[line.index] == lines.patterns[i];
                });
            });
            if (unseen == lines.unknown.end()) continue;
            fetch(side, *unseen);
            return true;
        }
        return false;
    }

    /// Estimates E from a grid of entries that no line has led to, and fetches the worst row if E is too
    /// large.
    bool follow_probes(Random& random) {
        Lines &rows = lines_[row_side], &cols = lines_[col_side];
        const auto live = [&](Side side) {
            return std::ranges::count_if(lines_[side].probes, [&](Index i) { return is_unknown(side, i); });
        };
        if (2 * live(row_side) * live(col_side) <= probed_.size()) draw_probes(random);
        double sum = 0, worst = 0, count = 0;
        Index worst_row = 0;
        for (Index i = 0; i < length(rows.probes); ++i)
            for (Index j = 0; j < length(cols.probes); ++j) {
                if (!is_unknown(row_side, rows.probes[i]) || !is_unknown(col_side, cols.probes[j])) continue;
                T rest = probed_(i, j);
                for (Index k = 0; k < rank(); ++k)
                    rest -= rows.factor(rows.probes[i], k) * conj(cols.factor(cols.probes[j], k));
                sum += abs2(rest);
                ++count;
                if (abs2(rest) <= worst) continue;
                worst = abs2(rest);
                worst_row = rows.probes[i];
            }
        const auto area = static_cast<double>(rows.unknown.size() * cols.unknown.size());
        if (sum * area <= count * abs2(threshold_)) return false;
        fetch(row_side, worst_row);
        return true;
    }

    void draw_probes(Random& random) {
        const Index nodes = size(row_side) / a_.partition().rows().block_size +
                            size(col_side) / a_.partition().cols().block_size;
        std::array<List<std::int32_t>, 2> positions;
        for (const Side side : {row_side, col_side}) {
            Lines& lines = lines_[side];
            positions[side] = spread(length(lines.unknown), heuristic::cross_probes(nodes), random);
            lines.probes.resize(positions[side].size());
            for (Index i = 0; i < length(lines.probes); ++i) {
                lines.probes[i] = lines.unknown[positions[side][i]];
                positions[side][i] = lines.indices->positions[lines.probes[i]];
            }
        }
        const auto factor = [&](Side side, Index i) {
            return lines_[side].indices->factors[lines_[side].probes[i]];
        };
        probed_ = a_(positions[row_side], positions[col_side]);
        for (Index j = 0; j < probed_.cols(); ++j)
            for (Index i = 0; i < probed_.rows(); ++i)
                probed_(i, j) = probed_(i, j) * (factor(row_side, i) / goal_.unit) * factor(col_side, j);
    }

    Cross<T> result() {
        Cross<T> cross;
        for (const Side side : {row_side, col_side}) {
            cross.factors[side] = Matrix<T>(lines_[side].factor.col_range(0, rank()));
            scale_rows<T>(adj(cross.factors[side]), lines_[other(side)].norms.data());
        }
        cross.has_zeros = has_zeros_;
        cross.sizes = std::move(sizes_);
        return cross;
    }

    Index rank() const { return length(sizes_); }

    EntrySource<T>& a_;
    const SkeletonGoal& goal_;
    double threshold_;
    std::array<Lines, 2> lines_;  ///< by Side
    List<double> sizes_;          ///< the norms of the terms
    int followed_ = 0;            ///< how many lines the last term has led to
    Index lines_seen_ = 0;
    bool has_zeros_ = false;
    Matrix<T> probed_;  ///< the entries where the probes cross
};

}  // namespace

template <class T>
Cross<T> cross_approximation(EntrySource<T>& a, std::array<const Sample*, 2> indices, Index first,
                             const SkeletonGoal& goal, Random& random) {
    return CrossTask<T>(a, indices, goal).run(first, random);
}

#define H2_INSTANTIATE(T)                                                                       \
    template Cross<T> cross_approximation(EntrySource<T>&, std::array<const Sample*, 2>, Index, \
                                          const SkeletonGoal&, Random&);
H2_INSTANTIATE(double)
H2_INSTANTIATE(Complex)

}  // namespace h2
