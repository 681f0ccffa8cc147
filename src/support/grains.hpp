// How much work is worth a task. A fork costs about a microsecond, waking the threads some tens of them, and
// what a task writes has to travel from one core's cache to another's. No size here affects accuracy.
#pragma once

#include "support/types.hpp"

namespace h2::grain {

// ---- Factorizations ----

/// Unknowns of a matrix whose factorization takes longer than waking the threads.
inline constexpr Index factorization = 256;

/// Unknowns of a domain that repays row bases of its own, and their merging.
inline constexpr Index domain = 1024;

/// A few domains for each thread even out their sizes. More would not pay, since each costs O(clusters).
inline constexpr Index domains_per_thread = 4, most_domains = 128;

/// The columns of L and of Uᴴ are two tasks if they have more unknowns or more blocks than this. Those on a
/// curve have few blocks.
inline constexpr Index column_unknowns = 2048, column_blocks = 7;

/// Blocks of one column that repay being shared out.
inline constexpr Index shared_blocks = 16;

/// Finished rows that go to the background together to be packed.
inline constexpr Index packed_rows = 1024;

/// Unknowns of a cluster whose sons are tasks when the bases of two domains are merged.
inline constexpr Index merged_cluster = 1024;

/// Rows of an exact product of sparse matrices.
inline constexpr Index sparse_product_rows = 1024;

/// Tasks of a graph whose prerequisites are listed together.
inline constexpr Index graph_tasks = 256;

// ---- Solves and iterations ----

/// Entries of the vectors that belong to one subdomain of a triangular solve.
inline constexpr Index solve_entries = 4096;

/// The most right-hand sides whose rows stay in the cache during a solve, and the fewest that fill a SIMD
/// register.
inline constexpr Index widest_panel = 64, narrowest_panel = 8;

/// Entries of the vectors below which threads would spend most of a solve or an iteration waiting.
inline constexpr Index vector_entries = 1 << 14;

/// Entries of long vectors that stay in the cache together, their fewest rows, and such chunks in one task.
inline constexpr Index chunk_entries = 4096, chunk_rows = 64, chunks = 8;

// ---- Matrices ----

/// Unknowns of a cluster whose sons, or whose blocks' sons, are tasks.
inline constexpr Index cluster = 256;

/// Entries of the vectors in a cluster whose sons are tasks in a product with an H²-matrix.
inline constexpr Index product_entries = 2048;

/// Multiplications in a product of a sparse matrix with vectors.
inline constexpr Index sparse_multiplications = 1 << 16;

/// Rows of the user's CSR arrays, and the most pieces into which they are cut for copying.
inline constexpr Index csr_rows = 4096, most_csr_runs = 64;

/// Vertices of a subdomain whose dissection is a task, and points of a cluster whose halves are.
inline constexpr Index dissected_vertices = 1024, bisected_points = 8192;

/// Coupling matrices that are rewritten for new bases.
inline constexpr Index couplings = 512;

// ---- Construction from entries ----

/// Unknowns of a matrix whose construction takes longer than waking the threads, and of one subtree's task.
inline constexpr Index construction = 128;

/// Tasks of one phase. The number is fixed, so that the result does not depend on that of the threads.
inline constexpr Index construction_tasks = 256;

/// Unknowns of a cluster whose blocks' sons are tasks, when blocks are only copied or freed.
inline constexpr Index copied_cluster = 2048;

}  // namespace h2::grain
