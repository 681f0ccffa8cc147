! Solves Poisson's equation on a grid, from CSR arrays that count from 1.
program poisson
    use h2arith
    implicit none
    integer, parameter :: side = 100
    integer(c_int64_t), parameter :: n = side**2
    integer(c_int32_t) :: row_start(n + 1), columns(3 * n), i, last
    integer(c_int64_t) :: steps
    real(c_double) :: values(3 * n), b(n), x(n), residual
    type(c_ptr) :: options, a, f

    last = 0
    do i = 1, side**2  ! The lower triangle is enough.
        row_start(i) = last + 1
        if (i > side) call append(i - side, -1d0)
        if (mod(i, side) /= 1) call append(i - 1, -1d0)
        call append(i, 4d0)
    end do
    row_start(n + 1) = last + 1
    b = 1
    x = 0

    call check(h2_options_create(options))
    call check(h2_options_set_index_base(options, 1))
    call check(h2_options_set_tolerance(options, 1d-4))
    call check(h2_matrix_from_csr_i32(c_null_ptr, n, row_start, columns, values, H2_SYMMETRIC, options, a))
    call check(h2_cholesky(a, options, f))
    call check(h2_cg(a, f, b, x, 1d-10, 100_c_int64_t, steps, residual))
    print '(i0, a, es8.1, a, f0.3)', steps, ' steps, residual', residual, ', maximum ', maxval(x)

    call h2_factor_destroy(f)
    call h2_matrix_destroy(a)
    call h2_options_destroy(options)

contains

    subroutine append(column, entry)
        integer(c_int32_t), intent(in) :: column
        real(c_double), intent(in) :: entry
        last = last + 1
        columns(last) = column
        values(last) = entry
    end subroutine

    subroutine check(status)
        integer(c_int32_t), intent(in) :: status
        if (status == H2_OK) return
        print '(a)', h2_last_error()
        error stop 1
    end subroutine
end program
