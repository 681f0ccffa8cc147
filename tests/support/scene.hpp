// Every operation of the interface, on one set of inputs. Tests run them all under adverse conditions.
#pragma once

#include <atomic>
#include <functional>

#include "tests/support/files.hpp"

#include "tests/support/factors.hpp"

namespace test {

using SolverHandle = Handle<h2_solver_t, h2_solver_destroy>;

/// All that an operation may change or make.
struct Work {
    Matrix z, sparse_z, complex_z;  ///< copies of the scene's matrices
    std::vector<double> x;          ///< two columns, or a complex one
    Tree tree;
    Matrix matrix;
    Factor factor;
    std::vector<double> scratch;  ///< as large as x, for what is no result

    /// Numbers that depend on all of it but the scratch.
    std::vector<double> fingerprint() const;
};

struct Operation {
    const char* name;
    std::function<h2_status_t(Work&)> run;
};

/// A kernel matrix, a sparse one and a complex one on a grid, with their factors. Operations only read it.
class Scene {
public:
    Scene(Index width, Index height, std::int32_t leaf_size, std::int32_t threads);

    Work start() const;
    std::vector<Operation> operations() const;
    /// Those by the paper's schedule.
    std::vector<Operation> eager_operations() const;

    /// For the sparse matrix, with the scene's callbacks.
    SolverHandle solver() const;
    /// It has the sparse matrix's pattern, with zeros on a third of the diagonal.
    const h2_matrix_t* saddle() const { return saddle_; }

    /// The calls of each callback so far. That with the number `failing` returns nonzero.
    struct Calls {
        std::atomic<Index> count = 0, failing = -1;
        std::int32_t answer() { return count++ == failing ? 7 : 0; }
    };
    mutable Calls entry_calls, progress_calls;

private:
    Options with_callbacks(Options settings, std::int32_t leaf_size, std::int32_t threads);
    std::vector<Operation> constructions() const;
    std::vector<Operation> arithmetic(const h2_options_t* settings) const;
    std::vector<Operation> changes() const;
    std::vector<Operation> on_vectors() const;
    std::vector<Operation> with_pivots() const;
    std::vector<Operation> with_layers() const;
    /// Each makes a solver of its own, since one keeps what it has learnt even in a call that fails.
    std::vector<Operation> with_solvers() const;
    /// Kernel objects, traces and diagonals.
    std::vector<Operation> for_statistics() const;
    /// Builds one of two shares of a matrix, asks it all that it can tell, and multiplies with it.
    h2_status_t use_share(std::int32_t process, h2_exchange_fn exchange, void* network,
                          const h2_options_t* settings, double* y) const;
    static std::int32_t entries(void* user, Index m, const Index* rows, Index n, const Index* columns,
                                double* block, Index ld);
    Matrix with_diagonal(const std::function<double(Index)>& entry) const;
    /// Most code serves both kinds of scalar. These make the conjugated copies that only complex ones need.
    std::vector<Operation> complex_operations() const;

    Points points_;
    Index n_;
    std::vector<Index> row_start_{0}, columns_, indices_, backwards_;
    std::vector<double> values_, b_;
    Options settings_, eager_, layered_;
    Tree tree_, box_tree_, graph_tree_;
    Matrix kernel_, sparse_, complex_, saddle_, neumann_;
    Factor cholesky_, lu_, complex_lu_, layers_;
    std::vector<std::vector<double>> messages_;  ///< that the first of two processes gets in use_share()
    Folder folder_;
    std::string matrix_file_ = folder_ / "a.h2", factor_file_ = folder_ / "f.h2";
    std::string layers_file_ = folder_ / "layers.h2";
};

}  // namespace test
