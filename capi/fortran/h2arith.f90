! The Fortran 2008 interface of h2arith. Names, arguments and their meaning are those of h2arith.h, and:
!  - A handle is a type(c_ptr). Pass c_null_ptr where C allows NULL, such as for the default options.
!  - An input array that may be NULL is optional. Calls that end in _z take complex numbers.
!  - Paths and messages are Fortran strings.
!  - Indices count from 0 unless you call h2_options_set_index_base.
module h2arith
    use, intrinsic :: iso_c_binding
    implicit none
    private :: copy_string_at, indices_at, reals_at, complexes_at

    integer(c_int32_t), parameter :: H2_OK = 0, H2_ERR_ARGUMENT = 1, H2_ERR_MEMORY = 2, &
            H2_ERR_NOT_FINITE = 3, H2_ERR_NOT_SYMMETRIC = 4, H2_ERR_NOT_POSITIVE = 5, H2_ERR_SINGULAR = 6, &
            H2_ERR_NO_CONVERGENCE = 7, H2_ERR_CALLBACK = 8, H2_ERR_CANCELLED = 9, H2_ERR_IO = 10, &
            H2_ERR_FORMAT = 11, H2_ERR_INTERNAL = 12
    integer(c_int32_t), parameter :: H2_GENERAL = 0, H2_SYMMETRIC = 1, H2_HERMITIAN = 2
    integer(c_int32_t), parameter :: H2_NO_TRANSPOSE = 0, H2_TRANSPOSE = 1, H2_ADJOINT = 2
    integer(c_int32_t), parameter :: H2_LOWER = 0, H2_UPPER = 1
    integer(c_int32_t), parameter :: H2_LEFT = 0, H2_RIGHT = 1
    integer(c_int32_t), parameter :: H2_ACCUMULATED = 0, H2_EAGER = 1, H2_LAYERED = 2, H2_FASTEST = 3
    integer(c_int32_t), parameter :: H2_NORMWISE = 0, H2_BLOCK_RELATIVE = 1
    integer(c_int32_t), parameter :: H2_CHECK_LESS = 0, H2_CHECK_USUAL = 1, H2_CHECK_ALL = 2
    integer(c_int32_t), parameter :: H2_KERNEL_EXPONENTIAL = 0, H2_KERNEL_MATERN32 = 1, &
            H2_KERNEL_MATERN52 = 2, H2_KERNEL_GAUSSIAN = 3, H2_KERNEL_LAPLACE2D = 4, &
            H2_KERNEL_LAPLACE3D = 5, H2_KERNEL_HELMHOLTZ3D = 6, H2_KERNEL_MATERN = 7, H2_KERNEL_POWER = 8, &
            H2_KERNEL_THIN_PLATE = 9, H2_KERNEL_MULTIQUADRIC = 10, H2_KERNEL_CONSTANT = 11
    integer(c_int32_t), parameter :: H2_REAL = 0, H2_COMPLEX = 1
    integer(c_int32_t), parameter :: H2_BLOCK_ZERO = 0, H2_BLOCK_DENSE = 1, H2_BLOCK_LOW_RANK = 2, &
            H2_BLOCK_SPARSE = 3
    integer(c_int32_t), parameter :: H2_BLOCK_FIELDS = 6
    integer(c_int32_t), parameter :: H2_METHOD_CHOLESKY = 0, H2_METHOD_LU = 1, H2_METHOD_LDLH = 2, &
            H2_METHOD_LDLT = 3
    integer(c_int32_t), parameter :: H2_REPORT_METHOD = 0, H2_REPORT_TOLERANCE = 1, &
            H2_REPORT_REPLACED_PIVOTS = 2, H2_REPORT_ATTEMPTS = 3, H2_REPORT_BYTES = 4, &
            H2_REPORT_NULLITY = 5, H2_REPORT_STEPS = 6, H2_REPORT_RESIDUAL = 7, &
            H2_REPORT_BACKWARD_ERROR = 8, H2_REPORT_FORWARD_ERROR = 9
    integer(c_int32_t), parameter :: H2_SHARE_ROUTES = 5
    integer(c_int32_t), parameter :: H2_SHARE_BYTES = 0, H2_SHARE_SENT = 1, H2_SHARE_MOVED = 2, &
            H2_SHARE_PEERS = 3

    abstract interface
        ! h2_string(phase) is the phase as a Fortran string.
        integer(c_int32_t) function h2_progress_fn(user, phase, fraction) bind(c)
            import
            type(c_ptr), value :: user
            character(kind=c_char), intent(in) :: phase(*)
            real(c_double), value :: fraction
        end function
        integer(c_int32_t) function h2_entries_fn(user, m, rows, n, columns, block, ld) bind(c)
            import
            type(c_ptr), value :: user
            integer(c_int64_t), value :: m, n, ld
            integer(c_int64_t), intent(in) :: rows(m), columns(n)
            real(c_double), intent(inout) :: block(ld, *)
        end function
        integer(c_int32_t) function h2_entries_z_fn(user, m, rows, n, columns, block, ld) bind(c)
            import
            type(c_ptr), value :: user
            integer(c_int64_t), value :: m, n, ld
            integer(c_int64_t), intent(in) :: rows(m), columns(n)
            complex(c_double_complex), intent(inout) :: block(ld, *)
        end function
        integer(c_int32_t) function h2_kernel_fn(user, dim, m, x, n, y, block, ld) bind(c)
            import
            type(c_ptr), value :: user
            integer(c_int32_t), value :: dim
            integer(c_int64_t), value :: m, n, ld
            real(c_double), intent(in) :: x(dim, m), y(dim, n)
            real(c_double), intent(inout) :: block(ld, *)
        end function
        integer(c_int32_t) function h2_kernel_z_fn(user, dim, m, x, n, y, block, ld) bind(c)
            import
            type(c_ptr), value :: user
            integer(c_int32_t), value :: dim
            integer(c_int64_t), value :: m, n, ld
            real(c_double), intent(in) :: x(dim, m), y(dim, n)
            complex(c_double_complex), intent(inout) :: block(ld, *)
        end function
        integer(c_int32_t) function h2_operator_fn(user, op, k, x, ldx, y, ldy) bind(c)
            import
            type(c_ptr), value :: user
            integer(c_int32_t), value :: op
            integer(c_int64_t), value :: k, ldx, ldy
            real(c_double), intent(in) :: x(ldx, *)
            real(c_double), intent(inout) :: y(ldy, *)
        end function
        integer(c_int32_t) function h2_operator_z_fn(user, op, k, x, ldx, y, ldy) bind(c)
            import
            type(c_ptr), value :: user
            integer(c_int32_t), value :: op
            integer(c_int64_t), value :: k, ldx, ldy
            complex(c_double_complex), intent(in) :: x(ldx, *)
            complex(c_double_complex), intent(inout) :: y(ldy, *)
        end function
        integer(c_int32_t) function h2_exchange_fn(network, route, width, send_counts, send, receive_counts, &
                receive) bind(c)
            import
            type(c_ptr), value :: network
            integer(c_int32_t), value :: route
            integer(c_int64_t), value :: width
            integer(c_int64_t), intent(in) :: send_counts(*), receive_counts(*)
            real(c_double), intent(in) :: send(width, *)
            real(c_double), intent(inout) :: receive(width, *)
        end function
    end interface

    ! Options
    interface
        integer(c_int32_t) function h2_options_create(out) bind(c)
            import
            type(c_ptr), intent(out) :: out
        end function
        integer(c_int32_t) function h2_options_set_tolerance(options, tolerance) bind(c)
            import
            type(c_ptr), value :: options
            real(c_double), value :: tolerance
        end function
        integer(c_int32_t) function h2_options_set_residual(options, rtol) bind(c)
            import
            type(c_ptr), value :: options
            real(c_double), value :: rtol
        end function
        integer(c_int32_t) function h2_options_set_solves(options, solves) bind(c)
            import
            type(c_ptr), value :: options
            integer(c_int64_t), value :: solves
        end function
        integer(c_int32_t) function h2_options_set_eta(options, eta) bind(c)
            import
            type(c_ptr), value :: options
            real(c_double), value :: eta
        end function
        integer(c_int32_t) function h2_options_set_leaf_size(options, size) bind(c)
            import
            type(c_ptr), value :: options
            integer(c_int32_t), value :: size
        end function
        integer(c_int32_t) function h2_options_set_block_size(options, size) bind(c)
            import
            type(c_ptr), value :: options
            integer(c_int32_t), value :: size
        end function
        integer(c_int32_t) function h2_options_set_checking(options, checking) bind(c)
            import
            type(c_ptr), value :: options
            integer(c_int32_t), value :: checking
        end function
        integer(c_int32_t) function h2_options_set_threads(options, threads) bind(c)
            import
            type(c_ptr), value :: options
            integer(c_int32_t), value :: threads
        end function
        integer(c_int32_t) function h2_options_set_index_base(options, base) bind(c)
            import
            type(c_ptr), value :: options
            integer(c_int32_t), value :: base
        end function
        integer(c_int32_t) function h2_options_set_schedule(options, schedule) bind(c)
            import
            type(c_ptr), value :: options
            integer(c_int32_t), value :: schedule
        end function
        integer(c_int32_t) function h2_options_set_error_control(options, control) bind(c)
            import
            type(c_ptr), value :: options
            integer(c_int32_t), value :: control
        end function
        integer(c_int32_t) function h2_options_set_concurrent_callbacks(options, allowed) bind(c)
            import
            type(c_ptr), value :: options
            integer(c_int32_t), value :: allowed
        end function
        integer(c_int32_t) function h2_options_set_profiling(options, on) bind(c)
            import
            type(c_ptr), value :: options
            integer(c_int32_t), value :: on
        end function
        integer(c_int32_t) function h2_last_profile(work, critical_path) bind(c)
            import
            real(c_double), intent(out) :: work, critical_path
        end function
        integer(c_int32_t) function h2_last_simulated_time(seconds) bind(c)
            import
            real(c_double), intent(out) :: seconds
        end function
        subroutine h2_options_destroy(options) bind(c)
            import
            type(c_ptr), value :: options
        end subroutine
    end interface

    ! Cluster trees
    interface
        integer(c_int32_t) function h2_tree_from_points(n, dim, points, options, out) bind(c)
            import
            integer(c_int64_t), value :: n
            integer(c_int32_t), value :: dim
            real(c_double), intent(in) :: points(*)
            type(c_ptr), value :: options
            type(c_ptr), intent(out) :: out
        end function
        integer(c_int32_t) function h2_tree_from_boxes(n, dim, lower, upper, options, out) bind(c)
            import
            integer(c_int64_t), value :: n
            integer(c_int32_t), value :: dim
            real(c_double), intent(in) :: lower(*), upper(*)
            type(c_ptr), value :: options
            type(c_ptr), intent(out) :: out
        end function
        subroutine h2_tree_destroy(tree) bind(c)
            import
            type(c_ptr), value :: tree
        end subroutine
    end interface

    ! Making matrices
    interface
        integer(c_int32_t) function h2_matrix_from_csr(tree, n, row_start, columns, values, symmetry, &
                options, out) bind(c)
            import
            type(c_ptr), value :: tree, options
            integer(c_int64_t), value :: n
            integer(c_int64_t), intent(in) :: row_start(*), columns(*)
            real(c_double), intent(in) :: values(*)
            integer(c_int32_t), value :: symmetry
            type(c_ptr), intent(out) :: out
        end function
        integer(c_int32_t) function h2_matrix_from_csr_z(tree, n, row_start, columns, values, symmetry, &
                options, out) bind(c)
            import
            type(c_ptr), value :: tree, options
            integer(c_int64_t), value :: n
            integer(c_int64_t), intent(in) :: row_start(*), columns(*)
            complex(c_double_complex), intent(in) :: values(*)
            integer(c_int32_t), value :: symmetry
            type(c_ptr), intent(out) :: out
        end function
        integer(c_int32_t) function h2_matrix_from_csr_i32(tree, n, row_start, columns, values, symmetry, &
                options, out) bind(c)
            import
            type(c_ptr), value :: tree, options
            integer(c_int64_t), value :: n
            integer(c_int32_t), intent(in) :: row_start(*), columns(*)
            real(c_double), intent(in) :: values(*)
            integer(c_int32_t), value :: symmetry
            type(c_ptr), intent(out) :: out
        end function
        integer(c_int32_t) function h2_matrix_from_csr_i32_z(tree, n, row_start, columns, values, symmetry, &
                options, out) bind(c)
            import
            type(c_ptr), value :: tree, options
            integer(c_int64_t), value :: n
            integer(c_int32_t), intent(in) :: row_start(*), columns(*)
            complex(c_double_complex), intent(in) :: values(*)
            integer(c_int32_t), value :: symmetry
            type(c_ptr), intent(out) :: out
        end function
        integer(c_int32_t) function h2_matrix_from_entries(rows, columns, entries, user, symmetry, options, &
                out) bind(c)
            import
            type(c_ptr), value :: rows, columns, user, options
            procedure(h2_entries_fn) :: entries
            integer(c_int32_t), value :: symmetry
            type(c_ptr), intent(out) :: out
        end function
        integer(c_int32_t) function h2_matrix_from_entries_z(rows, columns, entries, user, symmetry, &
                options, out) bind(c)
            import
            type(c_ptr), value :: rows, columns, user, options
            procedure(h2_entries_z_fn) :: entries
            integer(c_int32_t), value :: symmetry
            type(c_ptr), intent(out) :: out
        end function
        integer(c_int32_t) function h2_matrix_from_kernel(rows, columns, kernel, length, shift, options, &
                out) bind(c)
            import
            type(c_ptr), value :: rows, columns, options
            integer(c_int32_t), value :: kernel
            real(c_double), value :: length, shift
            type(c_ptr), intent(out) :: out
        end function
        integer(c_int32_t) function h2_matrix_from_kernel_z(rows, columns, kernel, length, shift, options, &
                out) bind(c)
            import
            type(c_ptr), value :: rows, columns, options
            integer(c_int32_t), value :: kernel
            real(c_double), value :: length
            complex(c_double_complex), intent(in) :: shift
            type(c_ptr), intent(out) :: out
        end function
        integer(c_int32_t) function h2_matrix_zero(rows, columns, options, out) bind(c)
            import
            type(c_ptr), value :: rows, columns, options
            type(c_ptr), intent(out) :: out
        end function
        integer(c_int32_t) function h2_matrix_copy(a, out) bind(c)
            import
            type(c_ptr), value :: a
            type(c_ptr), intent(out) :: out
        end function
        subroutine h2_matrix_destroy(a) bind(c)
            import
            type(c_ptr), value :: a
        end subroutine
    end interface

    ! Reading matrices
    interface
        integer(c_int32_t) function h2_matrix_size(a, rows, columns) bind(c)
            import
            type(c_ptr), value :: a
            integer(c_int64_t), intent(out) :: rows, columns
        end function
        integer(c_int32_t) function h2_matrix_bytes(a, bytes) bind(c)
            import
            type(c_ptr), value :: a
            integer(c_int64_t), intent(out) :: bytes
        end function
        integer(c_int32_t) function h2_apply(a, op, k, alpha, x, ldx, beta, y, ldy) bind(c)
            import
            type(c_ptr), value :: a
            integer(c_int32_t), value :: op
            integer(c_int64_t), value :: k, ldx, ldy
            real(c_double), value :: alpha, beta
            real(c_double), intent(in) :: x(*)
            real(c_double), intent(inout) :: y(*)
        end function
        integer(c_int32_t) function h2_apply_z(a, op, k, alpha, x, ldx, beta, y, ldy) bind(c)
            import
            type(c_ptr), value :: a
            integer(c_int32_t), value :: op
            integer(c_int64_t), value :: k, ldx, ldy
            complex(c_double_complex), intent(in) :: alpha, x(*), beta
            complex(c_double_complex), intent(inout) :: y(*)
        end function
    end interface

    ! Changing matrices
    interface
        integer(c_int32_t) function h2_recompress(a, options) bind(c)
            import
            type(c_ptr), value :: a, options
        end function
        integer(c_int32_t) function h2_multiply(alpha, op_x, x, op_y, y, z, options) bind(c)
            import
            real(c_double), value :: alpha
            integer(c_int32_t), value :: op_x, op_y
            type(c_ptr), value :: x, y, z, options
        end function
        integer(c_int32_t) function h2_multiply_z(alpha, op_x, x, op_y, y, z, options) bind(c)
            import
            complex(c_double_complex), intent(in) :: alpha
            integer(c_int32_t), value :: op_x, op_y
            type(c_ptr), value :: x, y, z, options
        end function
        integer(c_int32_t) function h2_inverse(a, options, out) bind(c)
            import
            type(c_ptr), value :: a, options
            type(c_ptr), intent(out) :: out
        end function
    end interface

    ! Kernels
    interface
        integer(c_int32_t) function h2_kernel_create(kernel, shape, variance, axes, lengths, out) bind(c)
            import
            integer(c_int32_t), value :: kernel, axes
            real(c_double), value :: shape, variance
            real(c_double), intent(in) :: lengths(*)
            type(c_ptr), intent(out) :: out
        end function
        integer(c_int32_t) function h2_kernel_from_callback(callback, user, symmetry, out) bind(c)
            import
            procedure(h2_kernel_fn) :: callback
            type(c_ptr), value :: user
            integer(c_int32_t), value :: symmetry
            type(c_ptr), intent(out) :: out
        end function
        integer(c_int32_t) function h2_kernel_from_callback_z(callback, user, symmetry, out) bind(c)
            import
            procedure(h2_kernel_z_fn) :: callback
            type(c_ptr), value :: user
            integer(c_int32_t), value :: symmetry
            type(c_ptr), intent(out) :: out
        end function
        integer(c_int32_t) function h2_kernel_sum(a, b, out) bind(c)
            import
            type(c_ptr), value :: a, b
            type(c_ptr), intent(out) :: out
        end function
        integer(c_int32_t) function h2_kernel_product(a, b, out) bind(c)
            import
            type(c_ptr), value :: a, b
            type(c_ptr), intent(out) :: out
        end function
        integer(c_int32_t) function h2_kernel_parameters(kernel, count) bind(c)
            import
            type(c_ptr), value :: kernel
            integer(c_int64_t), intent(out) :: count
        end function
        integer(c_int32_t) function h2_kernel_derivative(kernel, parameter, out) bind(c)
            import
            type(c_ptr), value :: kernel
            integer(c_int64_t), value :: parameter
            type(c_ptr), intent(out) :: out
        end function
        integer(c_int32_t) function h2_kernel_evaluate(kernel, dim, m, x, n, y, block, ldblock) bind(c)
            import
            type(c_ptr), value :: kernel
            integer(c_int32_t), value :: dim
            integer(c_int64_t), value :: m, n, ldblock
            real(c_double), intent(in) :: x(*), y(*)
            real(c_double), intent(inout) :: block(ldblock, *)
        end function
        integer(c_int32_t) function h2_kernel_evaluate_z(kernel, dim, m, x, n, y, block, ldblock) bind(c)
            import
            type(c_ptr), value :: kernel
            integer(c_int32_t), value :: dim
            integer(c_int64_t), value :: m, n, ldblock
            real(c_double), intent(in) :: x(*), y(*)
            complex(c_double_complex), intent(inout) :: block(ldblock, *)
        end function
        integer(c_int32_t) function h2_kernel_matrix(kernel, rows, columns, shift, options, out) bind(c)
            import
            type(c_ptr), value :: kernel, rows, columns, options
            real(c_double), value :: shift
            type(c_ptr), intent(out) :: out
        end function
        integer(c_int32_t) function h2_kernel_matrix_z(kernel, rows, columns, shift, options, out) bind(c)
            import
            type(c_ptr), value :: kernel, rows, columns, options
            complex(c_double_complex), intent(in) :: shift
            type(c_ptr), intent(out) :: out
        end function
        subroutine h2_kernel_destroy(kernel) bind(c)
            import
            type(c_ptr), value :: kernel
        end subroutine
    end interface

    ! Traces and diagonals
    interface
        integer(c_int32_t) function h2_matrix_inner(a, b, result) bind(c)
            import
            type(c_ptr), value :: a, b
            real(c_double), intent(out) :: result
        end function
        integer(c_int32_t) function h2_matrix_inner_z(a, b, result) bind(c)
            import
            type(c_ptr), value :: a, b
            complex(c_double_complex), intent(out) :: result
        end function
        integer(c_int32_t) function h2_factor_inverse(f, options, out) bind(c)
            import
            type(c_ptr), value :: f, options
            type(c_ptr), intent(out) :: out
        end function
        integer(c_int32_t) function h2_factor_inverse_diagonal(f, c, d, options) bind(c)
            import
            type(c_ptr), value :: f, c, options
            real(c_double), intent(inout) :: d(*)
        end function
        integer(c_int32_t) function h2_factor_inverse_diagonal_z(f, c, d, options) bind(c)
            import
            type(c_ptr), value :: f, c, options
            complex(c_double_complex), intent(inout) :: d(*)
        end function
    end interface

    ! Multiples and sums
    interface
        integer(c_int32_t) function h2_matrix_scale(a, alpha) bind(c)
            import
            type(c_ptr), value :: a
            real(c_double), value :: alpha
        end function
        integer(c_int32_t) function h2_matrix_scale_z(a, alpha) bind(c)
            import
            type(c_ptr), value :: a
            complex(c_double_complex), intent(in) :: alpha
        end function
        integer(c_int32_t) function h2_matrix_add(a, alpha, op, b, options) bind(c)
            import
            type(c_ptr), value :: a, b, options
            real(c_double), value :: alpha
            integer(c_int32_t), value :: op
        end function
        integer(c_int32_t) function h2_matrix_add_z(a, alpha, op, b, options) bind(c)
            import
            type(c_ptr), value :: a, b, options
            complex(c_double_complex), intent(in) :: alpha
            integer(c_int32_t), value :: op
        end function
    end interface

    ! Entries and structure
    interface
        integer(c_int32_t) function h2_matrix_diagonal(a, d) bind(c)
            import
            type(c_ptr), value :: a
            real(c_double), intent(inout) :: d(*)
        end function
        integer(c_int32_t) function h2_matrix_diagonal_z(a, d) bind(c)
            import
            type(c_ptr), value :: a
            complex(c_double_complex), intent(inout) :: d(*)
        end function
        integer(c_int32_t) function h2_matrix_norm(a, norm) bind(c)
            import
            type(c_ptr), value :: a
            real(c_double), intent(out) :: norm
        end function
        integer(c_int32_t) function h2_matrix_scalar(a, scalar) bind(c)
            import
            type(c_ptr), value :: a
            integer(c_int32_t), intent(out) :: scalar
        end function
        integer(c_int32_t) function h2_matrix_symmetry(a, symmetry) bind(c)
            import
            type(c_ptr), value :: a
            integer(c_int32_t), intent(out) :: symmetry
        end function
        integer(c_int32_t) function h2_matrix_trees(a, rows, columns) bind(c)
            import
            type(c_ptr), value :: a
            type(c_ptr), intent(out) :: rows, columns
        end function
        integer(c_int32_t) function h2_matrix_rank(a, rank) bind(c)
            import
            type(c_ptr), value :: a
            integer(c_int64_t), intent(out) :: rank
        end function
        integer(c_int32_t) function h2_matrix_construction(a, entries, error) bind(c)
            import
            type(c_ptr), value :: a
            integer(c_int64_t), intent(out) :: entries
            real(c_double), intent(out) :: error
        end function
        integer(c_int32_t) function h2_matrix_blocks(a, capacity, blocks, count) bind(c)
            import
            type(c_ptr), value :: a
            integer(c_int64_t), value :: capacity
            integer(c_int64_t), intent(inout) :: blocks(*)
            integer(c_int64_t), intent(out) :: count
        end function
        integer(c_int32_t) function h2_tree_size(tree, n) bind(c)
            import
            type(c_ptr), value :: tree
            integer(c_int64_t), intent(out) :: n
        end function
        integer(c_int32_t) function h2_tree_order(tree, order, options) bind(c)
            import
            type(c_ptr), value :: tree, options
            integer(c_int64_t), intent(inout) :: order(*)
        end function
    end interface

    ! Factorizations
    interface
        integer(c_int32_t) function h2_cholesky(a, options, out) bind(c)
            import
            type(c_ptr), value :: a, options
            type(c_ptr), intent(out) :: out
        end function
        integer(c_int32_t) function h2_lu(a, options, out) bind(c)
            import
            type(c_ptr), value :: a, options
            type(c_ptr), intent(out) :: out
        end function
        integer(c_int32_t) function h2_ldl(a, options, out) bind(c)
            import
            type(c_ptr), value :: a, options
            type(c_ptr), intent(out) :: out
        end function
        subroutine h2_factor_destroy(f) bind(c)
            import
            type(c_ptr), value :: f
        end subroutine
        integer(c_int32_t) function h2_solve(f, op, k, b, ldb) bind(c)
            import
            type(c_ptr), value :: f
            integer(c_int32_t), value :: op
            integer(c_int64_t), value :: k, ldb
            real(c_double), intent(inout) :: b(*)
        end function
        integer(c_int32_t) function h2_solve_z(f, op, k, b, ldb) bind(c)
            import
            type(c_ptr), value :: f
            integer(c_int32_t), value :: op
            integer(c_int64_t), value :: k, ldb
            complex(c_double_complex), intent(inout) :: b(*)
        end function
        integer(c_int32_t) function h2_solve_part(f, part, op, k, b, ldb) bind(c)
            import
            type(c_ptr), value :: f
            integer(c_int32_t), value :: part, op
            integer(c_int64_t), value :: k, ldb
            real(c_double), intent(inout) :: b(*)
        end function
        integer(c_int32_t) function h2_solve_part_z(f, part, op, k, b, ldb) bind(c)
            import
            type(c_ptr), value :: f
            integer(c_int32_t), value :: part, op
            integer(c_int64_t), value :: k, ldb
            complex(c_double_complex), intent(inout) :: b(*)
        end function
        integer(c_int32_t) function h2_apply_part(f, part, op, k, x, ldx) bind(c)
            import
            type(c_ptr), value :: f
            integer(c_int32_t), value :: part, op
            integer(c_int64_t), value :: k, ldx
            real(c_double), intent(inout) :: x(*)
        end function
        integer(c_int32_t) function h2_apply_part_z(f, part, op, k, x, ldx) bind(c)
            import
            type(c_ptr), value :: f
            integer(c_int32_t), value :: part, op
            integer(c_int64_t), value :: k, ldx
            complex(c_double_complex), intent(inout) :: x(*)
        end function
        integer(c_int32_t) function h2_solve_matrix(f, side, part, op, y, options) bind(c)
            import
            type(c_ptr), value :: f, y, options
            integer(c_int32_t), value :: side, part, op
        end function
        integer(c_int32_t) function h2_logdet(f, log_abs, sign) bind(c)
            import
            type(c_ptr), value :: f
            real(c_double), intent(out) :: log_abs, sign
        end function
        integer(c_int32_t) function h2_logdet_z(f, log_abs, sign) bind(c)
            import
            type(c_ptr), value :: f
            real(c_double), intent(out) :: log_abs
            complex(c_double_complex), intent(out) :: sign
        end function
        integer(c_int32_t) function h2_factor_inertia(f, negative, zero, positive) bind(c)
            import
            type(c_ptr), value :: f
            integer(c_int64_t), intent(out) :: negative, zero, positive
        end function
        integer(c_int32_t) function h2_factor_error(f, a, error) bind(c)
            import
            type(c_ptr), value :: f, a
            real(c_double), intent(out) :: error
        end function
        integer(c_int32_t) function h2_factor_size(f, n) bind(c)
            import
            type(c_ptr), value :: f
            integer(c_int64_t), intent(out) :: n
        end function
        integer(c_int32_t) function h2_factor_tree(f, out) bind(c)
            import
            type(c_ptr), value :: f
            type(c_ptr), intent(out) :: out
        end function
        integer(c_int32_t) function h2_factor_scalar(f, scalar) bind(c)
            import
            type(c_ptr), value :: f
            integer(c_int32_t), intent(out) :: scalar
        end function
        integer(c_int32_t) function h2_factor_is_triangular(f, triangular) bind(c)
            import
            type(c_ptr), value :: f
            integer(c_int32_t), intent(out) :: triangular
        end function
        integer(c_int32_t) function h2_factor_method(f, method) bind(c)
            import
            type(c_ptr), value :: f
            integer(c_int32_t), intent(out) :: method
        end function
        integer(c_int32_t) function h2_factor_symmetry(f, symmetry) bind(c)
            import
            type(c_ptr), value :: f
            integer(c_int32_t), intent(out) :: symmetry
        end function
        integer(c_int32_t) function h2_factor_bytes(f, bytes) bind(c)
            import
            type(c_ptr), value :: f
            integer(c_int64_t), intent(out) :: bytes
        end function
        integer(c_int32_t) function h2_factor_blocks(f, part, capacity, blocks, count) bind(c)
            import
            type(c_ptr), value :: f
            integer(c_int32_t), value :: part
            integer(c_int64_t), value :: capacity
            integer(c_int64_t), intent(inout) :: blocks(*)
            integer(c_int64_t), intent(out) :: count
        end function
    end interface

    ! The automatic solver
    interface
        integer(c_int32_t) function h2_solver_create(a, options, out) bind(c)
            import
            type(c_ptr), value :: a, options
            type(c_ptr), intent(out) :: out
        end function
        integer(c_int32_t) function h2_solver_solve(s, op, k, b, ldb, x, ldx) bind(c)
            import
            type(c_ptr), value :: s
            integer(c_int32_t), value :: op
            integer(c_int64_t), value :: k, ldb, ldx
            real(c_double), intent(in) :: b(*)
            real(c_double), intent(inout) :: x(*)
        end function
        integer(c_int32_t) function h2_solver_solve_z(s, op, k, b, ldb, x, ldx) bind(c)
            import
            type(c_ptr), value :: s
            integer(c_int32_t), value :: op
            integer(c_int64_t), value :: k, ldb, ldx
            complex(c_double_complex), intent(in) :: b(*)
            complex(c_double_complex), intent(inout) :: x(*)
        end function
        integer(c_int32_t) function h2_solver_update(s, a) bind(c)
            import
            type(c_ptr), value :: s, a
        end function
        integer(c_int32_t) function h2_solver_set_operator(s, apply, user) bind(c)
            import
            type(c_ptr), value :: s, user
            type(c_funptr), value :: apply
        end function
        integer(c_int32_t) function h2_solver_set_operator_z(s, apply, user) bind(c)
            import
            type(c_ptr), value :: s, user
            type(c_funptr), value :: apply
        end function
        integer(c_int32_t) function h2_solver_report(s, item, value) bind(c)
            import
            type(c_ptr), value :: s
            integer(c_int32_t), value :: item
            real(c_double), intent(out) :: value
        end function
        integer(c_int32_t) function h2_solver_factor(s, out) bind(c)
            import
            type(c_ptr), value :: s
            type(c_ptr), intent(out) :: out
        end function
        subroutine h2_solver_destroy(s) bind(c)
            import
            type(c_ptr), value :: s
        end subroutine
    end interface

    ! One matrix on several processes. The corners of h2_share_rows are c_loc(corner) or c_null_ptr.
    interface
        integer(c_int32_t) function h2_share_create(processes, process, exchange, network, m, dim, &
                points, entries, user, symmetry, options, out) bind(c)
            import
            integer(c_int32_t), value :: processes, process, dim, symmetry
            procedure(h2_exchange_fn) :: exchange
            type(c_ptr), value :: network, user, options
            integer(c_int64_t), value :: m
            real(c_double), intent(in) :: points(dim, *)
            procedure(h2_entries_fn) :: entries
            type(c_ptr), intent(out) :: out
        end function
        integer(c_int32_t) function h2_share_create_z(processes, process, exchange, network, m, dim, &
                points, entries, user, symmetry, options, out) bind(c)
            import
            integer(c_int32_t), value :: processes, process, dim, symmetry
            procedure(h2_exchange_fn) :: exchange
            type(c_ptr), value :: network, user, options
            integer(c_int64_t), value :: m
            real(c_double), intent(in) :: points(dim, *)
            procedure(h2_entries_z_fn) :: entries
            type(c_ptr), intent(out) :: out
        end function
        integer(c_int32_t) function h2_share_apply(s, op, k, x, ldx, y, ldy) bind(c)
            import
            type(c_ptr), value :: s
            integer(c_int32_t), value :: op
            integer(c_int64_t), value :: k, ldx, ldy
            real(c_double), intent(in) :: x(*)
            real(c_double), intent(inout) :: y(*)
        end function
        integer(c_int32_t) function h2_share_apply_z(s, op, k, x, ldx, y, ldy) bind(c)
            import
            type(c_ptr), value :: s
            integer(c_int32_t), value :: op
            integer(c_int64_t), value :: k, ldx, ldy
            complex(c_double_complex), intent(in) :: x(*)
            complex(c_double_complex), intent(inout) :: y(*)
        end function
        integer(c_int32_t) function h2_share_rows(s, lower, upper, overlap, capacity, rows, count) bind(c)
            import
            type(c_ptr), value :: s, lower, upper
            real(c_double), value :: overlap
            integer(c_int64_t), value :: capacity
            integer(c_int64_t), intent(inout) :: rows(*)
            integer(c_int64_t), intent(out) :: count
        end function
        integer(c_int32_t) function h2_share_report(s, item, value) bind(c)
            import
            type(c_ptr), value :: s
            integer(c_int32_t), value :: item
            integer(c_int64_t), intent(out) :: value
        end function
        subroutine h2_share_destroy(s) bind(c)
            import
            type(c_ptr), value :: s
        end subroutine
    end interface

    ! Iterations
    interface
        integer(c_int32_t) function h2_cg(a, f, b, x, rtol, max_steps, steps, residual) bind(c)
            import
            type(c_ptr), value :: a, f
            real(c_double), intent(in) :: b(*)
            real(c_double), intent(inout) :: x(*)
            real(c_double), value :: rtol
            integer(c_int64_t), value :: max_steps
            integer(c_int64_t), intent(out) :: steps
            real(c_double), intent(out) :: residual
        end function
        integer(c_int32_t) function h2_cg_z(a, f, b, x, rtol, max_steps, steps, residual) bind(c)
            import
            type(c_ptr), value :: a, f
            complex(c_double_complex), intent(in) :: b(*)
            complex(c_double_complex), intent(inout) :: x(*)
            real(c_double), value :: rtol
            integer(c_int64_t), value :: max_steps
            integer(c_int64_t), intent(out) :: steps
            real(c_double), intent(out) :: residual
        end function
        integer(c_int32_t) function h2_gmres(a, f, b, x, rtol, max_steps, steps, residual) bind(c)
            import
            type(c_ptr), value :: a, f
            real(c_double), intent(in) :: b(*)
            real(c_double), intent(inout) :: x(*)
            real(c_double), value :: rtol
            integer(c_int64_t), value :: max_steps
            integer(c_int64_t), intent(out) :: steps
            real(c_double), intent(out) :: residual
        end function
        integer(c_int32_t) function h2_gmres_z(a, f, b, x, rtol, max_steps, steps, residual) bind(c)
            import
            type(c_ptr), value :: a, f
            complex(c_double_complex), intent(in) :: b(*)
            complex(c_double_complex), intent(inout) :: x(*)
            real(c_double), value :: rtol
            integer(c_int64_t), value :: max_steps
            integer(c_int64_t), intent(out) :: steps
            real(c_double), intent(out) :: residual
        end function
    end interface

contains

    ! The calls with strings or optional arguments.

    function h2_version() result(text)
        character(:), allocatable :: text
        interface
            type(c_ptr) function c_version() bind(c, name="h2_version")
                import
            end function
        end interface
        call copy_string_at(c_version(), text)
    end function

    function h2_last_error() result(text)
        character(:), allocatable :: text
        interface
            type(c_ptr) function c_last_error() bind(c, name="h2_last_error")
                import
            end function
        end interface
        call copy_string_at(c_last_error(), text)
    end function

    integer(c_int32_t) function h2_options_set_progress(options, progress, user) result(status)
        type(c_ptr), intent(in) :: options, user
        procedure(h2_progress_fn), optional :: progress
        interface
            integer(c_int32_t) function c_options_set_progress(options, progress, user) &
                    bind(c, name="h2_options_set_progress")
                import
                type(c_ptr), value :: options, user
                type(c_funptr), value :: progress
            end function
        end interface
        type(c_funptr) :: callback
        callback = c_null_funptr
        if (present(progress)) callback = c_funloc(progress)
        status = c_options_set_progress(options, callback, user)
    end function

    integer(c_int32_t) function h2_tree_from_graph(n, row_start, columns, dim, points, options, out) &
            result(status)
        integer(c_int64_t), intent(in) :: n, row_start(*), columns(*)
        integer(c_int32_t), intent(in) :: dim
        real(c_double), intent(in), optional, target :: points(*)
        type(c_ptr), intent(in) :: options
        type(c_ptr), intent(out) :: out
        interface
            integer(c_int32_t) function c_tree_from_graph(n, row_start, columns, dim, points, options, out) &
                    bind(c, name="h2_tree_from_graph")
                import
                integer(c_int64_t), value :: n
                integer(c_int64_t), intent(in) :: row_start(*), columns(*)
                integer(c_int32_t), value :: dim
                type(c_ptr), value :: points, options
                type(c_ptr), intent(out) :: out
            end function
        end interface
        status = c_tree_from_graph(n, row_start, columns, dim, reals_at(points), options, out)
    end function

    integer(c_int32_t) function h2_tree_from_graph_i32(n, row_start, columns, dim, points, options, out) &
            result(status)
        integer(c_int64_t), intent(in) :: n
        integer(c_int32_t), intent(in) :: row_start(*), columns(*), dim
        real(c_double), intent(in), optional, target :: points(*)
        type(c_ptr), intent(in) :: options
        type(c_ptr), intent(out) :: out
        interface
            integer(c_int32_t) function c_tree_from_graph_i32(n, row_start, columns, dim, points, options, &
                    out) bind(c, name="h2_tree_from_graph_i32")
                import
                integer(c_int64_t), value :: n
                integer(c_int32_t), intent(in) :: row_start(*), columns(*)
                integer(c_int32_t), value :: dim
                type(c_ptr), value :: points, options
                type(c_ptr), intent(out) :: out
            end function
        end interface
        status = c_tree_from_graph_i32(n, row_start, columns, dim, reals_at(points), options, out)
    end function

    integer(c_int32_t) function h2_update(a, m, rows, n, columns, k, x, ldx, y, ldy, options) result(status)
        type(c_ptr), intent(in) :: a, options
        integer(c_int64_t), intent(in) :: m, n, k, ldx, ldy
        integer(c_int64_t), intent(in), optional, target :: rows(*), columns(*)
        real(c_double), intent(in) :: x(*), y(*)
        interface
            integer(c_int32_t) function c_update(a, m, rows, n, columns, k, x, ldx, y, ldy, options) &
                    bind(c, name="h2_update")
                import
                type(c_ptr), value :: a, rows, columns, options
                integer(c_int64_t), value :: m, n, k, ldx, ldy
                real(c_double), intent(in) :: x(*), y(*)
            end function
        end interface
        status = c_update(a, m, indices_at(rows), n, indices_at(columns), k, x, ldx, y, ldy, options)
    end function

    integer(c_int32_t) function h2_update_z(a, m, rows, n, columns, k, x, ldx, y, ldy, options) &
            result(status)
        type(c_ptr), intent(in) :: a, options
        integer(c_int64_t), intent(in) :: m, n, k, ldx, ldy
        integer(c_int64_t), intent(in), optional, target :: rows(*), columns(*)
        complex(c_double_complex), intent(in) :: x(*), y(*)
        interface
            integer(c_int32_t) function c_update_z(a, m, rows, n, columns, k, x, ldx, y, ldy, options) &
                    bind(c, name="h2_update_z")
                import
                type(c_ptr), value :: a, rows, columns, options
                integer(c_int64_t), value :: m, n, k, ldx, ldy
                complex(c_double_complex), intent(in) :: x(*), y(*)
            end function
        end interface
        status = c_update_z(a, m, indices_at(rows), n, indices_at(columns), k, x, ldx, y, ldy, options)
    end function

    integer(c_int32_t) function h2_matrix_scale_sides(a, rows, columns) result(status)
        type(c_ptr), intent(in) :: a
        real(c_double), intent(in), optional, target :: rows(*), columns(*)
        interface
            integer(c_int32_t) function c_matrix_scale_sides(a, rows, columns) &
                    bind(c, name="h2_matrix_scale_sides")
                import
                type(c_ptr), value :: a, rows, columns
            end function
        end interface
        status = c_matrix_scale_sides(a, reals_at(rows), reals_at(columns))
    end function

    integer(c_int32_t) function h2_matrix_add_at(a, rows, columns, alpha, op, b, options) result(status)
        type(c_ptr), intent(in) :: a, b, options
        integer(c_int64_t), intent(in), optional, target :: rows(*), columns(*)
        real(c_double), intent(in) :: alpha
        integer(c_int32_t), intent(in) :: op
        interface
            integer(c_int32_t) function c_matrix_add_at(a, rows, columns, alpha, op, b, options) &
                    bind(c, name="h2_matrix_add_at")
                import
                type(c_ptr), value :: a, rows, columns, b, options
                real(c_double), value :: alpha
                integer(c_int32_t), value :: op
            end function
        end interface
        status = c_matrix_add_at(a, indices_at(rows), indices_at(columns), alpha, op, b, options)
    end function

    integer(c_int32_t) function h2_matrix_add_at_z(a, rows, columns, alpha, op, b, options) result(status)
        type(c_ptr), intent(in) :: a, b, options
        integer(c_int64_t), intent(in), optional, target :: rows(*), columns(*)
        complex(c_double_complex), intent(in) :: alpha
        integer(c_int32_t), intent(in) :: op
        interface
            integer(c_int32_t) function c_matrix_add_at_z(a, rows, columns, alpha, op, b, options) &
                    bind(c, name="h2_matrix_add_at_z")
                import
                type(c_ptr), value :: a, rows, columns, b, options
                complex(c_double_complex), intent(in) :: alpha
                integer(c_int32_t), value :: op
            end function
        end interface
        status = c_matrix_add_at_z(a, indices_at(rows), indices_at(columns), alpha, op, b, options)
    end function

    integer(c_int32_t) function h2_matrix_add_diagonal(a, shift, d) result(status)
        type(c_ptr), intent(in) :: a
        real(c_double), intent(in) :: shift
        real(c_double), intent(in), optional, target :: d(*)
        interface
            integer(c_int32_t) function c_matrix_add_diagonal(a, shift, d) &
                    bind(c, name="h2_matrix_add_diagonal")
                import
                type(c_ptr), value :: a, d
                real(c_double), value :: shift
            end function
        end interface
        status = c_matrix_add_diagonal(a, shift, reals_at(d))
    end function

    integer(c_int32_t) function h2_matrix_add_diagonal_z(a, shift, d) result(status)
        type(c_ptr), intent(in) :: a
        complex(c_double_complex), intent(in) :: shift
        complex(c_double_complex), intent(in), optional, target :: d(*)
        interface
            integer(c_int32_t) function c_matrix_add_diagonal_z(a, shift, d) &
                    bind(c, name="h2_matrix_add_diagonal_z")
                import
                type(c_ptr), value :: a, d
                complex(c_double_complex), intent(in) :: shift
            end function
        end interface
        status = c_matrix_add_diagonal_z(a, shift, complexes_at(d))
    end function

    integer(c_int32_t) function h2_matrix_entries(a, m, rows, n, columns, block, ldblock, options) &
            result(status)
        type(c_ptr), intent(in) :: a, options
        integer(c_int64_t), intent(in) :: m, n, ldblock
        integer(c_int64_t), intent(in), optional, target :: rows(*), columns(*)
        real(c_double), intent(inout) :: block(*)
        interface
            integer(c_int32_t) function c_matrix_entries(a, m, rows, n, columns, block, ldblock, options) &
                    bind(c, name="h2_matrix_entries")
                import
                type(c_ptr), value :: a, rows, columns, options
                integer(c_int64_t), value :: m, n, ldblock
                real(c_double), intent(inout) :: block(*)
            end function
        end interface
        status = c_matrix_entries(a, m, indices_at(rows), n, indices_at(columns), block, ldblock, options)
    end function

    integer(c_int32_t) function h2_matrix_entries_z(a, m, rows, n, columns, block, ldblock, options) &
            result(status)
        type(c_ptr), intent(in) :: a, options
        integer(c_int64_t), intent(in) :: m, n, ldblock
        integer(c_int64_t), intent(in), optional, target :: rows(*), columns(*)
        complex(c_double_complex), intent(inout) :: block(*)
        interface
            integer(c_int32_t) function c_matrix_entries_z(a, m, rows, n, columns, block, ldblock, options) &
                    bind(c, name="h2_matrix_entries_z")
                import
                type(c_ptr), value :: a, rows, columns, options
                integer(c_int64_t), value :: m, n, ldblock
                complex(c_double_complex), intent(inout) :: block(*)
            end function
        end interface
        status = c_matrix_entries_z(a, m, indices_at(rows), n, indices_at(columns), block, ldblock, options)
    end function

    integer(c_int32_t) function h2_matrix_save(a, path) result(status)
        type(c_ptr), intent(in) :: a
        character(*), intent(in) :: path
        interface
            integer(c_int32_t) function c_matrix_save(a, path) bind(c, name="h2_matrix_save")
                import
                type(c_ptr), value :: a
                character(kind=c_char), intent(in) :: path(*)
            end function
        end interface
        status = c_matrix_save(a, trim(path) // c_null_char)
    end function

    integer(c_int32_t) function h2_matrix_load(path, out) result(status)
        character(*), intent(in) :: path
        type(c_ptr), intent(out) :: out
        interface
            integer(c_int32_t) function c_matrix_load(path, out) bind(c, name="h2_matrix_load")
                import
                character(kind=c_char), intent(in) :: path(*)
                type(c_ptr), intent(out) :: out
            end function
        end interface
        status = c_matrix_load(trim(path) // c_null_char, out)
    end function

    integer(c_int32_t) function h2_factor_save(f, path) result(status)
        type(c_ptr), intent(in) :: f
        character(*), intent(in) :: path
        interface
            integer(c_int32_t) function c_factor_save(f, path) bind(c, name="h2_factor_save")
                import
                type(c_ptr), value :: f
                character(kind=c_char), intent(in) :: path(*)
            end function
        end interface
        status = c_factor_save(f, trim(path) // c_null_char)
    end function

    integer(c_int32_t) function h2_factor_load(path, out) result(status)
        character(*), intent(in) :: path
        type(c_ptr), intent(out) :: out
        interface
            integer(c_int32_t) function c_factor_load(path, out) bind(c, name="h2_factor_load")
                import
                character(kind=c_char), intent(in) :: path(*)
                type(c_ptr), intent(out) :: out
            end function
        end interface
        status = c_factor_load(trim(path) // c_null_char, out)
    end function

    ! The characters before the first null.
    function h2_string(characters) result(text)
        character(kind=c_char), intent(in), target :: characters(*)
        character(:), allocatable :: text
        type(c_ptr) :: address
        address = c_loc(characters)  ! As an argument, gfortran 12 would give it a hidden string length.
        call copy_string_at(address, text)
    end function

    ! Not a function, since gfortran keeps the length of such a result in a variable that all threads share.
    subroutine copy_string_at(address, text)
        type(c_ptr), intent(in) :: address
        character(:), allocatable, intent(out) :: text
        character(kind=c_char), pointer :: characters(:)
        integer :: i, length
        call c_f_pointer(address, characters, [huge(length)])
        length = 0
        do while (characters(length + 1) /= c_null_char)
            length = length + 1
        end do
        allocate (character(length) :: text)
        do i = 1, length
            text(i:i) = characters(i)
        end do
    end subroutine

    ! The address of an array, or NULL if it is absent.
    type(c_ptr) function indices_at(array) result(address)
        integer(c_int64_t), intent(in), optional, target :: array(*)
        address = c_null_ptr
        if (present(array)) address = c_loc(array)
    end function

    type(c_ptr) function reals_at(array) result(address)
        real(c_double), intent(in), optional, target :: array(*)
        address = c_null_ptr
        if (present(array)) address = c_loc(array)
    end function

    type(c_ptr) function complexes_at(array) result(address)
        complex(c_double_complex), intent(in), optional, target :: array(*)
        address = c_null_ptr
        if (present(array)) address = c_loc(array)
    end function
end module
