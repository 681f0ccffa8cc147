// Admission to OpenBLAS, which gives each of its concurrent callers a buffer of 128 MiB.
//  - If it cannot map one, it tries again for ever.
//  - If its table of 128 buffers is full, it prints and may crash.
//  - Its serial build may have no locks.
#pragma once

namespace h2::lapack {

/// While it lives, the thread may call OpenBLAS, and finds a buffer that is mapped already. If no further
/// buffer can be had, the thread waits for another to leave. Throws std::bad_alloc if there is none at all.
class BlasPermit {
public:
    BlasPermit();
    ~BlasPermit();
    BlasPermit(const BlasPermit&) = delete;
    BlasPermit& operator=(const BlasPermit&) = delete;

private:
    int seat_;
};

}  // namespace h2::lapack
