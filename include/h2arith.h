/* h2arith: H²-matrix arithmetic. Valid C99 and C++.
 *
 * What holds for every call:
 *  - It returns a status, and never prints, aborts or exits.
 *  - After a failure its inputs and in/out handles are unchanged, *out is NULL, and h2_last_error() says why.
 *  - Indices and vectors are in your numbering, except in the lists of blocks.
 *  - Dense arrays are column-major with a leading dimension.
 *  - Input arrays are copied. Handles may be destroyed in any order, and destroying NULL does nothing.
 *  - `options` may be NULL for the defaults.
 *  - Threads may share a handle in calls that take it as const.
 *  - Handles hold real or complex numbers. Mixing the two gives H2_ERR_ARGUMENT.
 *  - A call that passes scalars has a twin ending in _z, which complex handles need.
 *  - In a twin, each scalar is a (re, im) pair of doubles, and leading dimensions count pairs.
 */
#ifndef H2ARITH_H
#define H2ARITH_H

/* NOLINTBEGIN(modernize-*): this is C */
#include <stdint.h>

#if defined(__GNUC__)
#define H2_API __attribute__((visibility("default")))
#else
#define H2_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

typedef struct h2_options h2_options_t;
typedef struct h2_tree h2_tree_t;
typedef struct h2_kernel h2_kernel_t;
typedef struct h2_matrix h2_matrix_t;
typedef struct h2_factor h2_factor_t;
typedef struct h2_solver h2_solver_t;
typedef struct h2_share h2_share_t;

/* ---- Statuses and constants ---- */

typedef int32_t h2_status_t;
enum {
    H2_OK = 0,
    H2_ERR_ARGUMENT = 1,
    H2_ERR_MEMORY = 2,
    H2_ERR_NOT_FINITE = 3,
    H2_ERR_NOT_SYMMETRIC = 4,
    H2_ERR_NOT_POSITIVE = 5,
    H2_ERR_SINGULAR = 6,
    H2_ERR_NO_CONVERGENCE = 7,
    H2_ERR_CALLBACK = 8,
    H2_ERR_CANCELLED = 9,
    H2_ERR_IO = 10,
    H2_ERR_FORMAT = 11,
    H2_ERR_INTERNAL = 12
};

/* `symmetry`. For real matrices the last two mean the same. */
enum { H2_GENERAL = 0, H2_SYMMETRIC = 1, H2_HERMITIAN = 2 };
/* `op`. H2_ADJOINT is the conjugate transpose. */
enum { H2_NO_TRANSPOSE = 0, H2_TRANSPOSE = 1, H2_ADJOINT = 2 };
/* `part` of a factorization. */
enum { H2_LOWER = 0, H2_UPPER = 1 };
/* `side` on which a factor stands. */
enum { H2_LEFT = 0, H2_RIGHT = 1 };
/* `schedule`. */
enum { H2_ACCUMULATED = 0, H2_EAGER = 1, H2_LAYERED = 2, H2_FASTEST = 3 };
/* `control` of the error. */
enum { H2_NORMWISE = 0, H2_BLOCK_RELATIVE = 1 };
/* `checking` of a matrix from entries. */
enum { H2_CHECK_LESS = 0, H2_CHECK_USUAL = 1, H2_CHECK_ALL = 2 };
/* `kernel`, as a function of r = distance / length. */
enum {
    H2_KERNEL_EXPONENTIAL = 0, /* exp(-r) */
    H2_KERNEL_MATERN32 = 1,    /* (1 + √3 r) exp(-√3 r) */
    H2_KERNEL_MATERN52 = 2,    /* (1 + √5 r + 5r²/3) exp(-√5 r) */
    H2_KERNEL_GAUSSIAN = 3,    /* exp(-r²/2) */
    H2_KERNEL_LAPLACE2D = 4,   /* -log(r)/(2π), and 0 at r = 0 */
    H2_KERNEL_LAPLACE3D = 5,   /* 1/(4πr), and 0 at r = 0 */
    H2_KERNEL_HELMHOLTZ3D = 6, /* exp(ir)/(4πr), and 0 at r = 0; complex, with length = 1/wavenumber */
    /* These are for h2_kernel_create alone. p is its `shape`. */
    H2_KERNEL_MATERN = 7,        /* of smoothness p: 2 (x/2)^p K_p(x) / Γ(p) with x = √(2p) r */
    H2_KERNEL_POWER = 8,         /* r^p, and 0 at r = 0 */
    H2_KERNEL_THIN_PLATE = 9,    /* r^p log(r), and 0 at r = 0 */
    H2_KERNEL_MULTIQUADRIC = 10, /* (1 + r²)^p */
    H2_KERNEL_CONSTANT = 11      /* 1 */
};

/* "major.minor.patch" of the library that is loaded. */
H2_API const char* h2_version(void);
/* The message of this thread's last failure, or "". It is valid until the thread's next failing call. */
H2_API const char* h2_last_error(void);

/* ---- Options ---- */

/* `fraction` rises from 0 to 1 within each phase. Return nonzero to cancel the call with H2_ERR_CANCELLED. */
typedef int32_t (*h2_progress_fn)(void* user, const char* phase, double fraction);

H2_API h2_status_t h2_options_create(h2_options_t** out);
/* Between 0 and 1; the default is 1e-6. From 1e-2 to 1e-12, every operation keeps
 * ‖computed − exact‖₂ ≤ 10 · tolerance · ‖exact‖₂. For a sum, update or product, that is the norm of the
 * larger term. A solution or an inverse can lose a further factor cond(A).
 * The threshold, the most that one truncation drops, is about the tolerance times the largest entry. */
H2_API h2_status_t h2_options_set_tolerance(h2_options_t* options, double tolerance);
/* The goal of the solver: ‖b − A x‖₂ ≤ rtol ‖b‖₂, and a componentwise backward error of at most rtol too.
 * With 0, the default, the goal is the accuracy of a direct solver. */
H2_API h2_status_t h2_options_set_residual(h2_options_t* options, double rtol);
/* How many right-hand sides the solver is to expect for one matrix; the default is 1. It affects speed alone.
 */
H2_API h2_status_t h2_options_set_solves(h2_options_t* options, int64_t solves);
/* A block has low rank if its larger diameter is at most eta times its distance. A tree remembers the value
 * for the matrices built on it. The default depends on the tree. */
H2_API h2_status_t h2_options_set_eta(h2_options_t* options, double eta);
/* The most indices in a leaf of a new tree. The default depends on the tree. */
H2_API h2_status_t h2_options_set_leaf_size(h2_options_t* options, int32_t size);
/* For new trees: each `size` consecutive unknowns belong to one node, and stay together. n still counts
 * unknowns, each with its point or box. The default is 1. */
H2_API h2_status_t h2_options_set_block_size(h2_options_t* options, int32_t size);
/* How h2_matrix_from_entries checks its result. H2_CHECK_LESS compares a few entries of each block.
 * H2_CHECK_USUAL, the default, also looks for jumps. H2_CHECK_ALL compares every entry, and misses nothing.
 */
H2_API h2_status_t h2_options_set_checking(h2_options_t* options, int32_t checking);
/* The most threads that a call may use. With 0, the default, that is OMP_NUM_THREADS or all cores.
 * A matrix or factor remembers it for the calls that take no options. The same count gives the same bits. */
H2_API h2_status_t h2_options_set_threads(h2_options_t* options, int32_t threads);
/* 0, the default, or 1: the first row, column and row start, in arguments, callbacks and messages. */
H2_API h2_status_t h2_options_set_index_base(h2_options_t* options, int32_t base);
/* The order of work in products, substitutions, factorizations and inverses. H2_ACCUMULATED, the default, is
 * the fast one. H2_EAGER is Börm and Reimer's algorithm as published, and serves as a reference.
 * H2_LAYERED factors a matrix that is not sparse with more work, which many threads can share. The parts of
 * its factor are not triangular, and calls that need their blocks or the inverse refuse it. A matrix whose
 * pivots must be replaced, and all other calls, get H2_ACCUMULATED. H2_FASTEST is H2_LAYERED where that is
 * faster with the threads at hand. It is the default of a solver. */
H2_API h2_status_t h2_options_set_schedule(h2_options_t* options, int32_t schedule);
/* H2_NORMWISE, the default, or H2_BLOCK_RELATIVE: each low-rank block keeps the tolerance relative to its own
 * norm, down to the rounding error of the largest blocks.
 * It applies to updates, recompression and H2_EAGER. */
H2_API h2_status_t h2_options_set_error_control(h2_options_t* options, int32_t control);
/* NULL turns reports off. */
H2_API h2_status_t h2_options_set_progress(h2_options_t* options, h2_progress_fn progress, void* user);
/* Callbacks run on the calling thread. Nonzero lets those for entries and kernels run on several threads at
 * once. */
H2_API h2_status_t h2_options_set_concurrent_callbacks(h2_options_t* options, int32_t allowed);
/* Makes calls time their tasks, for h2_last_profile. */
H2_API h2_status_t h2_options_set_profiling(h2_options_t* options, int32_t on);
/* Of this thread's last call with profiling on: the processor seconds of all its tasks, and of the longest
 * chain of tasks that wait for each other. Their ratio bounds what threads can gain.
 * Either result may be NULL. */
H2_API h2_status_t h2_last_profile(double* work, double* critical_path);
/* Of the same call: the seconds that its timed tasks would take if each of its threads had a core. The
 * simulation knows nothing of memory traffic. */
H2_API h2_status_t h2_last_simulated_time(double* seconds);
H2_API void h2_options_destroy(h2_options_t* options);

/* ---- Cluster trees ---- */

/* For kernel matrices. Coordinate d of point i is points[i*dim + d]. */
H2_API h2_status_t h2_tree_from_points(int64_t n, int32_t dim, const double* points,
                                       const h2_options_t* options, h2_tree_t** out);
/* For boundary elements: unknown i lives in the box from lower[i*dim + d] to upper[i*dim + d], which may be a
 * point. On such a tree, h2_matrix_from_entries asks for as few entries as it can, in many small requests. */
H2_API h2_status_t h2_tree_from_boxes(int64_t n, int32_t dim, const double* lower, const double* upper,
                                      const h2_options_t* options, h2_tree_t** out);
/* For sparse matrices: dissects the graph of a CSR pattern, of which one triangle is enough.
 * Coordinates make that faster; without them, pass dim = 0 and points = NULL. */
H2_API h2_status_t h2_tree_from_graph(int64_t n, const int64_t* row_start, const int64_t* columns,
                                      int32_t dim, const double* points, const h2_options_t* options,
                                      h2_tree_t** out);
/* The same for 32-bit indices. */
H2_API h2_status_t h2_tree_from_graph_i32(int64_t n, const int32_t* row_start, const int32_t* columns,
                                          int32_t dim, const double* points, const h2_options_t* options,
                                          h2_tree_t** out);
H2_API void h2_tree_destroy(h2_tree_t* tree);

/* ---- Kernels ----
 * Functions of two points. They never change, and any number of them work on one tree. */

/* variance · kernel(r), where r is the norm of (x − y) / lengths. There is one length, or one for each axis,
 * and an infinite one leaves its axis out. `shape` is 0 for a kernel without one. That of Helmholtz's makes
 * the wavenumber complex: exp((i − shape) r)/(4πr). The parameters of the result are log |variance|, the
 * logarithm of each length, and the shape if there is one. */
H2_API h2_status_t h2_kernel_create(int32_t kernel, double shape, double variance, int32_t axes,
                                    const double* lengths, h2_kernel_t** out);
/* Sets block[i + j*ld] to the value at the points that start at x[i*dim] and y[j*dim], for i < m and j < n.
 * Return nonzero to end the call with H2_ERR_CALLBACK. */
typedef int32_t (*h2_kernel_fn)(void* user, int32_t dim, int64_t m, const double* x, int64_t n,
                                const double* y, double* block, int64_t ld);
/* It has no parameters. `user` must outlive it and all kernels that are made from it. */
H2_API h2_status_t h2_kernel_from_callback(h2_kernel_fn callback, void* user, int32_t symmetry,
                                           h2_kernel_t** out);
H2_API h2_status_t h2_kernel_from_callback_z(h2_kernel_fn callback, void* user, int32_t symmetry,
                                             h2_kernel_t** out);
/* The result has the parameters of a, and then those of b. It is complex if either is. */
H2_API h2_status_t h2_kernel_sum(const h2_kernel_t* a, const h2_kernel_t* b, h2_kernel_t** out);
H2_API h2_status_t h2_kernel_product(const h2_kernel_t* a, const h2_kernel_t* b, h2_kernel_t** out);
H2_API h2_status_t h2_kernel_parameters(const h2_kernel_t* kernel, int64_t* count);
/* The derivative in one parameter. These always count from 0. The result has none. */
H2_API h2_status_t h2_kernel_derivative(const h2_kernel_t* kernel, int64_t parameter, h2_kernel_t** out);
/* Fills a dense block, as h2_kernel_fn does. The twin takes real kernels too. */
H2_API h2_status_t h2_kernel_evaluate(const h2_kernel_t* kernel, int32_t dim, int64_t m, const double* x,
                                      int64_t n, const double* y, double* block, int64_t ldblock);
H2_API h2_status_t h2_kernel_evaluate_z(const h2_kernel_t* kernel, int32_t dim, int64_t m, const double* x,
                                        int64_t n, const double* y, double* block, int64_t ldblock);
/* As h2_matrix_from_kernel. With one tree, the result has the symmetry of the kernel. */
H2_API h2_status_t h2_kernel_matrix(const h2_kernel_t* kernel, const h2_tree_t* rows,
                                    const h2_tree_t* columns, double shift, const h2_options_t* options,
                                    h2_matrix_t** out);
H2_API h2_status_t h2_kernel_matrix_z(const h2_kernel_t* kernel, const h2_tree_t* rows,
                                      const h2_tree_t* columns, const double* shift,
                                      const h2_options_t* options, h2_matrix_t** out);
H2_API void h2_kernel_destroy(h2_kernel_t* kernel);

/* ---- Making matrices ---- */

/* An exact copy of an n × n CSR matrix with any pattern. Rows may be unsorted, and repeated entries add up.
 * Row i lies at the positions from row_start[i] up to, but without, row_start[i + 1].
 * A symmetric matrix may come as one triangle or as both. With tree = NULL its own graph is clustered.
 * In sums, products and substitutions, it follows the tree of what it is combined with. */
H2_API h2_status_t h2_matrix_from_csr(const h2_tree_t* tree, int64_t n, const int64_t* row_start,
                                      const int64_t* columns, const double* values, int32_t symmetry,
                                      const h2_options_t* options, h2_matrix_t** out);
H2_API h2_status_t h2_matrix_from_csr_z(const h2_tree_t* tree, int64_t n, const int64_t* row_start,
                                        const int64_t* columns, const double* values, int32_t symmetry,
                                        const h2_options_t* options, h2_matrix_t** out);
/* The same for 32-bit indices. */
H2_API h2_status_t h2_matrix_from_csr_i32(const h2_tree_t* tree, int64_t n, const int32_t* row_start,
                                          const int32_t* columns, const double* values, int32_t symmetry,
                                          const h2_options_t* options, h2_matrix_t** out);
H2_API h2_status_t h2_matrix_from_csr_i32_z(const h2_tree_t* tree, int64_t n, const int32_t* row_start,
                                            const int32_t* columns, const double* values, int32_t symmetry,
                                            const h2_options_t* options, h2_matrix_t** out);

/* Sets block[i + j*ld] = A(rows[i], columns[j]) for i < m and j < n.
 * Return nonzero to end the call with H2_ERR_CALLBACK. */
typedef int32_t (*h2_entries_fn)(void* user, int64_t m, const int64_t* rows, int64_t n,
                                 const int64_t* columns, double* block, int64_t ld);
/* Approximates the matrix from a part of its entries, and checks the result against others. */
H2_API h2_status_t h2_matrix_from_entries(const h2_tree_t* rows, const h2_tree_t* columns,
                                          h2_entries_fn entries, void* user, int32_t symmetry,
                                          const h2_options_t* options, h2_matrix_t** out);
H2_API h2_status_t h2_matrix_from_entries_z(const h2_tree_t* rows, const h2_tree_t* columns,
                                            h2_entries_fn entries, void* user, int32_t symmetry,
                                            const h2_options_t* options, h2_matrix_t** out);

/* A(i,j) = kernel(|x_i − y_j| / length) on the trees' points, plus `shift` on the diagonal.
 * It is symmetric if both trees are the same; if they are not, `shift` must be 0.
 * The result is complex if the kernel is, or if the _z twin made it. */
H2_API h2_status_t h2_matrix_from_kernel(const h2_tree_t* rows, const h2_tree_t* columns, int32_t kernel,
                                         double length, double shift, const h2_options_t* options,
                                         h2_matrix_t** out);
H2_API h2_status_t h2_matrix_from_kernel_z(const h2_tree_t* rows, const h2_tree_t* columns, int32_t kernel,
                                           double length, const double* shift, const h2_options_t* options,
                                           h2_matrix_t** out);

/* A matrix of zeros. It counts as both real and complex until something is added to it. */
H2_API h2_status_t h2_matrix_zero(const h2_tree_t* rows, const h2_tree_t* columns,
                                  const h2_options_t* options, h2_matrix_t** out);
H2_API h2_status_t h2_matrix_copy(const h2_matrix_t* a, h2_matrix_t** out);
H2_API void h2_matrix_destroy(h2_matrix_t* a);

/* ---- Reading matrices ---- */

/* Either result may be NULL. */
H2_API h2_status_t h2_matrix_size(const h2_matrix_t* a, int64_t* rows, int64_t* columns);
/* The memory that A holds, with its bookkeeping and its trees. */
H2_API h2_status_t h2_matrix_bytes(const h2_matrix_t* a, int64_t* bytes);

/* Y = alpha op(A) X + beta Y for k columns. With beta = 0, Y is not read. */
H2_API h2_status_t h2_apply(const h2_matrix_t* a, int32_t op, int64_t k, double alpha, const double* x,
                            int64_t ldx, double beta, double* y, int64_t ldy);
H2_API h2_status_t h2_apply_z(const h2_matrix_t* a, int32_t op, int64_t k, const double* alpha,
                              const double* x, int64_t ldx, const double* beta, double* y, int64_t ldy);

/* ---- Changing matrices ---- */

/* A(rows, columns) += X Yᴴ for an m × k matrix X and an n × k matrix Y. Each list holds distinct indices, or
 * is NULL for all of them in order. Only the clusters that meet the lists are recompressed. A symmetric
 * matrix stays so if the update is, and otherwise becomes general. */
H2_API h2_status_t h2_update(h2_matrix_t* a, int64_t m, const int64_t* rows, int64_t n,
                             const int64_t* columns, int64_t k, const double* x, int64_t ldx, const double* y,
                             int64_t ldy, const h2_options_t* options);
H2_API h2_status_t h2_update_z(h2_matrix_t* a, int64_t m, const int64_t* rows, int64_t n,
                               const int64_t* columns, int64_t k, const double* x, int64_t ldx,
                               const double* y, int64_t ldy, const h2_options_t* options);
/* Lowers the ranks as far as the tolerance allows. */
H2_API h2_status_t h2_recompress(h2_matrix_t* a, const h2_options_t* options);

/* Z += alpha op(X) op(Y), where Z may be X or Y. The trees must fit; equal trees from different handles do.
 * A Hermitian Z stays so if alpha is real and op(Y) is the adjoint of op(X) in the same handle.
 * If X and Y are sparse, with up to 256 terms per row on average, H2_ACCUMULATED gives an exact, sparse
 * result in a Z that is sparse, or zero with one tree for rows and columns. */
H2_API h2_status_t h2_multiply(double alpha, int32_t op_x, const h2_matrix_t* x, int32_t op_y,
                               const h2_matrix_t* y, h2_matrix_t* z, const h2_options_t* options);
H2_API h2_status_t h2_multiply_z(const double* alpha, int32_t op_x, const h2_matrix_t* x, int32_t op_y,
                                 const h2_matrix_t* y, h2_matrix_t* z, const h2_options_t* options);
/* A⁻¹, Hermitian if A is. Its relative error may be cond(A) times that of other operations. */
H2_API h2_status_t h2_inverse(const h2_matrix_t* a, const h2_options_t* options, h2_matrix_t** out);

/* ---- Multiples and sums ----
 * A symmetric or Hermitian matrix stays so if all that goes into it is, and the scalars are real. */

/* A = alpha A. */
H2_API h2_status_t h2_matrix_scale(h2_matrix_t* a, double alpha);
H2_API h2_status_t h2_matrix_scale_z(h2_matrix_t* a, const double* alpha);
/* A(i,j) *= rows[i] · columns[j], without truncation. The factors are real for a complex A too, and NULL
 * stands for ones. A symmetric or Hermitian matrix stays so if both lists are equal. */
H2_API h2_status_t h2_matrix_scale_sides(h2_matrix_t* a, const double* rows, const double* columns);
/* A += alpha op(B), to the tolerance relative to the larger term. B may be A. The cluster trees must be
 * equal, but eta may differ. Two matrices from CSR add up without truncation, and stay sparse. */
H2_API h2_status_t h2_matrix_add(h2_matrix_t* a, double alpha, int32_t op, const h2_matrix_t* b,
                                 const h2_options_t* options);
H2_API h2_status_t h2_matrix_add_z(h2_matrix_t* a, const double* alpha, int32_t op, const h2_matrix_t* b,
                                   const h2_options_t* options);
/* A(rows, columns) += alpha op(B), where the lists have a distinct index for each row and column of op(B), or
 * are NULL for all of A's in order. B may have any trees; the result is as accurate as a sum, at the looser
 * of this tolerance and B's own. A B from CSR is added as by h2_matrix_add. Symmetry needs equal lists. */
H2_API h2_status_t h2_matrix_add_at(h2_matrix_t* a, const int64_t* rows, const int64_t* columns, double alpha,
                                    int32_t op, const h2_matrix_t* b, const h2_options_t* options);
H2_API h2_status_t h2_matrix_add_at_z(h2_matrix_t* a, const int64_t* rows, const int64_t* columns,
                                      const double* alpha, int32_t op, const h2_matrix_t* b,
                                      const h2_options_t* options);
/* A(i,i) += shift + d[i], without truncation. d may be NULL. Rows and columns must have equal trees. */
H2_API h2_status_t h2_matrix_add_diagonal(h2_matrix_t* a, double shift, const double* d);
H2_API h2_status_t h2_matrix_add_diagonal_z(h2_matrix_t* a, const double* shift, const double* d);

/* ---- Entries and structure ---- */

enum { H2_REAL = 0, H2_COMPLEX = 1 };
/* The kind of a block. Only a matrix that is still in the form it got from CSR has sparse ones. */
enum { H2_BLOCK_ZERO = 0, H2_BLOCK_DENSE = 1, H2_BLOCK_LOW_RANK = 2, H2_BLOCK_SPARSE = 3 };
enum { H2_BLOCK_FIELDS = 6 };

/* block[i + j*ldblock] = A(rows[i], columns[j]) for i < m and j < n. A list may have repeats, or be NULL for
 * all indices in order. The cost depends on the lists, and on the size of A only through its logarithm. */
H2_API h2_status_t h2_matrix_entries(const h2_matrix_t* a, int64_t m, const int64_t* rows, int64_t n,
                                     const int64_t* columns, double* block, int64_t ldblock,
                                     const h2_options_t* options);
H2_API h2_status_t h2_matrix_entries_z(const h2_matrix_t* a, int64_t m, const int64_t* rows, int64_t n,
                                       const int64_t* columns, double* block, int64_t ldblock,
                                       const h2_options_t* options);
/* d[i] = A(i,i). Rows and columns must have equal trees. */
H2_API h2_status_t h2_matrix_diagonal(const h2_matrix_t* a, double* d);
H2_API h2_status_t h2_matrix_diagonal_z(const h2_matrix_t* a, double* d);
/* tr(Aᴴ B), without truncation. The cluster trees must be equal, but the blocks may differ. */
H2_API h2_status_t h2_matrix_inner(const h2_matrix_t* a, const h2_matrix_t* b, double* result);
H2_API h2_status_t h2_matrix_inner_z(const h2_matrix_t* a, const h2_matrix_t* b, double* result);
/* Estimates ‖A‖₂ from below, usually to a few per cent, by at most 40 products with a vector. */
H2_API h2_status_t h2_matrix_norm(const h2_matrix_t* a, double* norm);

/* H2_REAL or H2_COMPLEX. A matrix of zeros that is still both gives H2_REAL. */
H2_API h2_status_t h2_matrix_scalar(const h2_matrix_t* a, int32_t* scalar);
/* H2_SYMMETRIC (real) or H2_HERMITIAN (complex) if A is stored as such. Otherwise H2_GENERAL, even for a
 * complex symmetric matrix of which one triangle is stored. */
H2_API h2_status_t h2_matrix_symmetry(const h2_matrix_t* a, int32_t* symmetry);
/* New handles, which you must destroy, for the trees of A. Either result may be NULL. */
H2_API h2_status_t h2_matrix_trees(const h2_matrix_t* a, h2_tree_t** rows, h2_tree_t** columns);
/* The largest rank in the cluster bases of A. */
H2_API h2_status_t h2_matrix_rank(const h2_matrix_t* a, int64_t* rank);
/* If this handle was made from entries or a kernel: how many entries were evaluated, and the error that the
 * checks found, as an estimate of ‖A − exact‖_F / ‖A‖_F. Otherwise both are 0. Either result may be NULL. */
H2_API h2_status_t h2_matrix_construction(const h2_matrix_t* a, int64_t* entries, double* error);
/* Sets `count` to the number of blocks that tile A, and describes the first `capacity` of them, each by
 * H2_BLOCK_FIELDS numbers: first row, rows, first column, columns, kind, rank. The rank is 0 unless the kind
 * is H2_BLOCK_LOW_RANK. Rows and columns are positions in the order of h2_tree_order, and count from 0. */
H2_API h2_status_t h2_matrix_blocks(const h2_matrix_t* a, int64_t capacity, int64_t* blocks, int64_t* count);

H2_API h2_status_t h2_tree_size(const h2_tree_t* tree, int64_t* n);
/* Lists all n indices in the tree's order, in which every cluster is contiguous. */
H2_API h2_status_t h2_tree_order(const h2_tree_t* tree, int64_t* order, const h2_options_t* options);

/* ---- The automatic solver ----
 * It finds the symmetry of A, chooses the factorization, refines each solution against A itself, and factors
 * again more tightly where that is too slow. Its tolerance is only where it starts. The progress callback of
 * its options serves all its calls. One thread at a time may use a solver. */

/* Copies and factors a square A that has one tree for rows and columns. A may be singular. */
H2_API h2_status_t h2_solver_create(const h2_matrix_t* a, const h2_options_t* options, h2_solver_t** out);
/* X = op(A)⁻¹ B for k columns, to the goal of h2_options_set_residual. X is not read, and may be B.
 * For a singular A, it is the solution of least norm, and H2_ERR_SINGULAR says that there is none.
 * H2_ERR_NO_CONVERGENCE still sets X, to the best that was found. */
H2_API h2_status_t h2_solver_solve(h2_solver_t* s, int32_t op, int64_t k, const double* b, int64_t ldb,
                                   double* x, int64_t ldx);
H2_API h2_status_t h2_solver_solve_z(h2_solver_t* s, int32_t op, int64_t k, const double* b, int64_t ldb,
                                     double* x, int64_t ldx);
/* Replaces A by another matrix of its size and scalar type. If that has new values on the same pattern, the
 * solver keeps its method, ordering and tolerance for as long as they serve. Build it on the same tree. */
H2_API h2_status_t h2_solver_update(h2_solver_t* s, const h2_matrix_t* a);
/* Sets Y = op(E) X for k columns. op is H2_NO_TRANSPOSE, or H2_ADJOINT in a solve with another op than that.
 * Return nonzero to end the call with H2_ERR_CALLBACK. */
typedef int32_t (*h2_operator_fn)(void* user, int32_t op, int64_t k, const double* x, int64_t ldx, double* y,
                                  int64_t ldy);
/* From now on, solutions and reports are those of the exact operator E, which must be regular. A is only its
 * preconditioner, also after an update. `user` must outlive the solver's use of it. NULL returns to A. */
H2_API h2_status_t h2_solver_set_operator(h2_solver_t* s, h2_operator_fn apply, void* user);
H2_API h2_status_t h2_solver_set_operator_z(h2_solver_t* s, h2_operator_fn apply, void* user);

enum { H2_METHOD_CHOLESKY = 0, H2_METHOD_LU = 1, H2_METHOD_LDLH = 2, H2_METHOD_LDLT = 3 };
/* `item` of a report. The last four are the largest over the columns of the last solve, and 0 before it. */
enum {
    H2_REPORT_METHOD = 0,          /* of the present factor: one of the H2_METHOD_ constants */
    H2_REPORT_TOLERANCE = 1,       /* of that factor */
    H2_REPORT_REPLACED_PIVOTS = 2, /* in that factor */
    H2_REPORT_ATTEMPTS = 3,        /* factorizations of this A */
    H2_REPORT_BYTES = 4,           /* that the solver holds */
    H2_REPORT_NULLITY = 5,         /* null vectors of A; asking may take a few solves */
    H2_REPORT_STEPS = 6,           /* solves with a factor */
    H2_REPORT_RESIDUAL = 7,        /* ‖b − A x‖₂ / ‖b‖₂ */
    H2_REPORT_BACKWARD_ERROR = 8,  /* the largest |b − A x|_i / (|A| |x| + |b|)_i */
    H2_REPORT_FORWARD_ERROR = 9 /* an estimate of ‖x − A⁻¹ b‖∞ / ‖x‖∞; asking takes a solve */
};
H2_API h2_status_t h2_solver_report(h2_solver_t* s, int32_t item, double* value);
/* A new handle, which you must destroy, for the solver's present factor. That is a preconditioner, and need
 * not keep the promise of its tolerance. It need not be triangular unless the options set a schedule. */
H2_API h2_status_t h2_solver_factor(const h2_solver_t* s, h2_factor_t** out);
H2_API void h2_solver_destroy(h2_solver_t* s);

/* ---- Factorizations A ≈ LOWER · UPPER ----
 * The parts include the scaling and the ordering, so they are triangular only up to a permutation. */

/* UPPER = LOWERᴴ, for a positive definite A that is Hermitian to within the tolerance, or the looser one
 * that it was built with. It is the Hermitian part that is factored.
 * If its own truncation causes a breakdown, it starts again with a tighter threshold. */
H2_API h2_status_t h2_cholesky(const h2_matrix_t* a, const h2_options_t* options, h2_factor_t** out);
/* For any regular A with one tree for rows and columns. A pivot that cannot be had inside a leaf is replaced,
 * and UPPER carries a correction of low rank that undoes this. If a sparse A needs many, its factor gets a
 * tree of its own, and LOWER may permute rows across its leaves. H2_ERR_SINGULAR names a row if A is singular
 * to working precision. H2_ERR_NO_CONVERGENCE says that no pivots were found that keep the tolerance. */
H2_API h2_status_t h2_lu(const h2_matrix_t* a, const h2_options_t* options, h2_factor_t** out);
/* LOWER = L and UPPER = D Lᴴ for a Hermitian A, or D Lᵀ for a complex symmetric one, definite or not. D has
 * blocks of order 1 and 2. It judges symmetry as h2_cholesky does, pivots and fails as h2_lu does, and takes
 * H2_ACCUMULATED for H2_EAGER. A sparse A with weak diagonal entries gets a tree of its own. */
H2_API h2_status_t h2_ldl(const h2_matrix_t* a, const h2_options_t* options, h2_factor_t** out);
H2_API void h2_factor_destroy(h2_factor_t* f);

/* B = op(LOWER · UPPER)⁻¹ B for k columns. This is only as near to A⁻¹ B as the tolerance and the condition
 * of A allow; h2_solver_solve is accurate. */
H2_API h2_status_t h2_solve(const h2_factor_t* f, int32_t op, int64_t k, double* b, int64_t ldb);
H2_API h2_status_t h2_solve_z(const h2_factor_t* f, int32_t op, int64_t k, double* b, int64_t ldb);
/* B = op(part)⁻¹ B. With a Cholesky factor, H2_LOWER whitens samples of covariance A. */
H2_API h2_status_t h2_solve_part(const h2_factor_t* f, int32_t part, int32_t op, int64_t k, double* b,
                                 int64_t ldb);
H2_API h2_status_t h2_solve_part_z(const h2_factor_t* f, int32_t part, int32_t op, int64_t k, double* b,
                                   int64_t ldb);
/* X = op(part) X. With a Cholesky factor, H2_LOWER turns white noise into samples of covariance A. */
H2_API h2_status_t h2_apply_part(const h2_factor_t* f, int32_t part, int32_t op, int64_t k, double* x,
                                 int64_t ldx);
H2_API h2_status_t h2_apply_part_z(const h2_factor_t* f, int32_t part, int32_t op, int64_t k, double* x,
                                   int64_t ldx);

/* Y = op(part)⁻¹ Y for H2_LEFT, or Y = Y op(part)⁻¹ for H2_RIGHT. On that side, Y has the tree of F.
 * It refuses a LOWER that permutes rows across leaves. */
H2_API h2_status_t h2_solve_matrix(const h2_factor_t* f, int32_t side, int32_t part, int32_t op,
                                   h2_matrix_t* y, const h2_options_t* options);

/* (LOWER · UPPER)⁻¹ on the tree of F, Hermitian for L Lᴴ and L D Lᴴ. It refuses what h2_solve_matrix does. */
H2_API h2_status_t h2_factor_inverse(const h2_factor_t* f, const h2_options_t* options, h2_matrix_t** out);
/* d is the diagonal of Cᴴ (LOWER · UPPER)⁻¹ C, for a C whose rows have the tree of F, or NULL for I. It needs
 * the memory of a few H²-matrices, and refuses the same. With a Cholesky factor it is fastest, and never
 * negative. */
H2_API h2_status_t h2_factor_inverse_diagonal(const h2_factor_t* f, const h2_matrix_t* c, double* d,
                                              const h2_options_t* options);
H2_API h2_status_t h2_factor_inverse_diagonal_z(const h2_factor_t* f, const h2_matrix_t* c, double* d,
                                                const h2_options_t* options);

/* det(LOWER · UPPER) = sign · exp(log_abs). Either result may be NULL. */
H2_API h2_status_t h2_logdet(const h2_factor_t* f, double* log_abs, double* sign);
H2_API h2_status_t h2_logdet_z(const h2_factor_t* f, double* log_abs, double* sign);
/* How many eigenvalues of A itself have each sign, for h2_ldl of a Hermitian A; other factors give
 * H2_ERR_ARGUMENT. H2_ERR_NO_CONVERGENCE says that the tolerance cannot tell. Unless you have set one, h2_ldl
 * tightens it for this up to 1e-10. As h2_ldl refuses a singular A, `zero` is 0. Any result may be NULL. */
H2_API h2_status_t h2_factor_inertia(const h2_factor_t* f, int64_t* negative, int64_t* zero,
                                     int64_t* positive);
/* Estimates ‖I − (LOWER · UPPER)⁻¹ A‖₂ from below, at the cost of a few dozen solves. */
H2_API h2_status_t h2_factor_error(const h2_factor_t* f, const h2_matrix_t* a, double* error);
/* F is n × n. */
H2_API h2_status_t h2_factor_size(const h2_factor_t* f, int64_t* n);
/* A new handle, which you must destroy, for the tree of F. */
H2_API h2_status_t h2_factor_tree(const h2_factor_t* f, h2_tree_t** out);
/* H2_REAL or H2_COMPLEX. */
H2_API h2_status_t h2_factor_scalar(const h2_factor_t* f, int32_t* scalar);
/* An H2_METHOD_ constant. */
H2_API h2_status_t h2_factor_method(const h2_factor_t* f, int32_t* method);
/* 0 if it has the schedule H2_LAYERED, and otherwise 1. */
H2_API h2_status_t h2_factor_is_triangular(const h2_factor_t* f, int32_t* triangular);
/* H2_GENERAL for LU, H2_HERMITIAN for a complex L Lᴴ or L D Lᴴ, and otherwise H2_SYMMETRIC. */
H2_API h2_status_t h2_factor_symmetry(const h2_factor_t* f, int32_t* symmetry);
/* The memory that F holds, with its bookkeeping. */
H2_API h2_status_t h2_factor_bytes(const h2_factor_t* f, int64_t* bytes);
/* As h2_matrix_blocks, for a part in the order of its tree, where it is triangular.
 * Zero blocks are left out. */
H2_API h2_status_t h2_factor_blocks(const h2_factor_t* f, int32_t part, int64_t capacity, int64_t* blocks,
                                    int64_t* count);

/* ---- Iterations ----
 * They use the thread limit of A, start from x and end when ‖b − A x‖ ≤ rtol ‖b‖. The preconditioner f,
 * `steps` and `residual` may be NULL. `residual` is ‖b − A x‖ / ‖b‖, computed from x. H2_ERR_NO_CONVERGENCE
 * still sets x, `steps` and `residual`, to the best that was found. */

/* Conjugate gradients, for a Hermitian positive definite A. */
H2_API h2_status_t h2_cg(const h2_matrix_t* a, const h2_factor_t* f, const double* b, double* x, double rtol,
                         int64_t max_steps, int64_t* steps, double* residual);
H2_API h2_status_t h2_cg_z(const h2_matrix_t* a, const h2_factor_t* f, const double* b, double* x,
                           double rtol, int64_t max_steps, int64_t* steps, double* residual);
/* GMRES, for any A. It restarts every 60 steps, and keeps two vectors for each. */
H2_API h2_status_t h2_gmres(const h2_matrix_t* a, const h2_factor_t* f, const double* b, double* x,
                            double rtol, int64_t max_steps, int64_t* steps, double* residual);
H2_API h2_status_t h2_gmres_z(const h2_matrix_t* a, const h2_factor_t* f, const double* b, double* x,
                              double rtol, int64_t max_steps, int64_t* steps, double* residual);

/* ---- One matrix on several processes ----
 * Each process holds a share of it, and a callback carries their messages. All processes call
 * h2_share_create and h2_share_apply together, one call at a time. A call that fails on one process returns
 * there at once, so `exchange` should first ask whether any has failed, and so should you after the call. */

/* As MPI_Alltoallv, in items of `width` doubles: send_counts[q] of them go to process q, and
 * receive_counts[q] come from it, all in the order of the processes. The calls of one share that have the
 * same positive `route`, which is below H2_SHARE_ROUTES, have the same counts. Return nonzero to end the call
 * with H2_ERR_CALLBACK. */
typedef int32_t (*h2_exchange_fn)(void* network, int32_t route, int64_t width, const int64_t* send_counts,
                                  const double* send, const int64_t* receive_counts, double* receive);
enum { H2_SHARE_ROUTES = 5 };

/* This is `process`, from 0, and owns the next m rows and columns, which have these points. They may lie
 * anywhere: each share gets a compact subdomain. `entries` may be asked for any entry of the whole matrix.
 * `network` must outlive the share. The block size of the options is not used. */
H2_API h2_status_t h2_share_create(int32_t processes, int32_t process, h2_exchange_fn exchange, void* network,
                                   int64_t m, int32_t dim, const double* points, h2_entries_fn entries,
                                   void* user, int32_t symmetry, const h2_options_t* options,
                                   h2_share_t** out);
H2_API h2_status_t h2_share_create_z(int32_t processes, int32_t process, h2_exchange_fn exchange,
                                     void* network, int64_t m, int32_t dim, const double* points,
                                     h2_entries_fn entries, void* user, int32_t symmetry,
                                     const h2_options_t* options, h2_share_t** out);
/* Y = op(A) X for k columns, of which each process passes the m rows that it owns. */
H2_API h2_status_t h2_share_apply(const h2_share_t* s, int32_t op, int64_t k, const double* x, int64_t ldx,
                                  double* y, int64_t ldy);
H2_API h2_status_t h2_share_apply_z(const h2_share_t* s, int32_t op, int64_t k, const double* x, int64_t ldx,
                                    double* y, int64_t ldy);
/* Selects rows of this subdomain: all if both corners are NULL. Otherwise those in the box or within about
 * `overlap` point spacings of it, and a sample of the rest that thins out with the distance. It sets `count`
 * to their number, and lists the first `capacity` in rising order. */
H2_API h2_status_t h2_share_rows(const h2_share_t* s, const double* lower, const double* upper,
                                 double overlap, int64_t capacity, int64_t* rows, int64_t* count);
/* `item` of a share. The last three are what it sends to others in the product A x. */
enum {
    H2_SHARE_BYTES = 0, /* that it holds */
    H2_SHARE_SENT = 1,  /* bytes of basis coefficients and halo */
    H2_SHARE_MOVED = 2, /* bytes of x and y between their owners and the subdomains */
    H2_SHARE_PEERS = 3  /* processes that get coefficients */
};
H2_API h2_status_t h2_share_report(const h2_share_t* s, int32_t item, int64_t* value);
H2_API void h2_share_destroy(h2_share_t* s);

/* ---- Files ----
 * A save replaces the file in one step: after a failure or a kill, the old one is intact. A loaded handle
 * gives the same bits as the saved one, and has its trees and thread count. H2_ERR_FORMAT tells of a file
 * that is damaged, cut short, of a newer version or of the other kind, and H2_ERR_IO of one that cannot be
 * read or written. */

H2_API h2_status_t h2_matrix_save(const h2_matrix_t* a, const char* path);
H2_API h2_status_t h2_matrix_load(const char* path, h2_matrix_t** out);
H2_API h2_status_t h2_factor_save(const h2_factor_t* f, const char* path);
H2_API h2_status_t h2_factor_load(const char* path, h2_factor_t** out);

#ifdef __cplusplus
}
#endif
/* NOLINTEND(modernize-*) */

#endif
