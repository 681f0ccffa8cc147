// A matrix that is known through its entries.
#pragma once

#include <array>
#include <atomic>
#include <mutex>
#include <numeric>
#include <span>
#include <vector>

#include "dense/matrix.hpp"
#include "matrix/scaling.hpp"
#include "matrix/selection.hpp"
#include "matrix/symmetry.hpp"
#include "support/options.hpp"
#include "tree/partition.hpp"

namespace h2 {

/// What is certain of a matrix before any entry is seen. Each spares the construction a test.
struct Assurances {
    bool true_symmetry = false;      ///< The declared symmetry holds exactly.
    bool constant_diagonal = false;  ///< There is nothing to level.
    bool smooth = false;             ///< Far entries are those of an analytic function: no jumps or holes.
    bool noiseless = false;          ///< The entries are accurate to rounding.
};

template <class T>
class EntrySource {
public:
    /// A symmetric matrix has one tree for both sides.
    EntrySource(Partition partition, Symmetry symmetry, Index index_base)
        : partition_(std::move(partition)),
          symmetry_(!is_complex<T> && symmetry == Symmetry::symmetric ? Symmetry::hermitian : symmetry),
          index_base_(index_base) {}
    EntrySource(const EntrySource&) = delete;
    EntrySource& operator=(const EntrySource&) = delete;
    virtual ~EntrySource() = default;

    const Partition& partition() const { return partition_; }
    /// Only a complex matrix is `symmetric`; a real one is `hermitian`.
    Symmetry symmetry() const { return symmetry_; }
    bool is_symmetric() const { return symmetry_ != Symmetry::general; }
    virtual Assurances assurances() const { return {}; }
    /// Whether tasks may ask for entries. If not, only the thread that made the call may.
    virtual bool is_concurrent() const = 0;

    /// A(rows, cols), with the scaling applied. Throws Status::not_finite for a NaN or an infinity.
    Matrix<T> operator()(Selection rows, Selection cols);
    Matrix<T> operator()(const Cluster& t, const Cluster& s);

    /// Makes this the matrix diag(scaling.rows) A diag(scaling.cols).
    void set_scaling(Scaling scaling) { scaling_ = std::move(scaling); }
    const Scaling& scaling() const { return scaling_; }

    /// How many entries have been evaluated.
    Index evaluated() const {
        return std::accumulate(counters_.begin(), counters_.end(), Index{0},
                               [](Index sum, const Counter& c) { return sum + c.entries; });
    }
    /// The same without those of abandoned work, which depend on how far its tasks came.
    Index count() const { return evaluated() - abandoned_; }
    void set_count(Index entries) { abandoned_ = evaluated() - entries; }
    /// What the user calls a row or a column.
    Index user_index(Side side, Index position) const {
        if (!names_[side].empty()) return names_[side][position];
        return partition_.tree(side)->order[position] + index_base_;
    }
    /// For a part of a larger matrix: the user's index at each position. The list must outlive this.
    void set_names(Side side, std::span<const Index> names) { names_[side] = names; }

protected:
    void require_finite(Selection rows, Selection cols, ConstView<T> block) const;

private:
    /// Sets the contiguous block to A(rows, cols), or throws if that is not finite. Neither list is empty.
    virtual void fill(Selection rows, Selection cols, View<T> block) const = 0;

    /// Tasks work on different positions, so they seldom share the cache line of one.
    struct alignas(64) Counter {
        std::atomic<Index> entries = 0;
    };

    Partition partition_;
    Symmetry symmetry_;
    Index index_base_;
    std::array<std::span<const Index>, 2> names_;  ///< by Side
    Scaling scaling_;
    Index abandoned_ = 0;
    std::array<Counter, 61> counters_;
};

/// block = D_r block D_c, for the factors of the scaling at these rows and columns.
template <class T>
void apply_scaling(View<T> block, const Scaling& scaling, Selection rows, Selection cols);

using EntriesCallback = std::int32_t (*)(void* user, Index m, const Index* rows, Index n,
                                         const Index* columns, double* block, Index ld);

/// The entries that the user's function gives.
/// Once it has failed, it is not called again, and all requests throw Status::callback.
template <class T>
class CallbackEntries final : public EntrySource<T> {
public:
    CallbackEntries(Partition partition, Symmetry symmetry, EntriesCallback callback, void* user,
                    const Options& options)
        : EntrySource<T>(std::move(partition), symmetry, options.index_base),
          callback_(callback),
          user_(user),
          concurrent_(options.concurrent_callbacks) {}

    bool is_concurrent() const override { return concurrent_; }

private:
    struct Failure {
        std::int32_t code;
        Index rows, cols, first_row, first_col;
    };

    void fill(Selection rows, Selection cols, View<T> block) const override;

    EntriesCallback callback_;
    void* user_;
    bool concurrent_;
    mutable std::atomic<bool> failed_ = false;
    mutable Failure failure_{};  ///< the first, which is written before `failed_`
    mutable std::mutex failure_mutex_;
};

}  // namespace h2
