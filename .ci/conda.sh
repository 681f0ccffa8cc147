#!/usr/bin/env bash
# Builds the library and the PETSc plug-in with conda-forge's newest compilers and libraries, in build-conda/,
# and runs the tests that meet those: of Python, the plug-in, the kernels, and BLAS and METIS in a host.
# Usage: .ci/conda.sh [ENVIRONMENT]   takes that environment as it is, or else makes one in build-conda/
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
build=$PWD/build-conda
environment=${1:-$build/environment}

if ! command -v micromamba >/dev/null; then
    echo "Skipped: the build with conda-forge's packages needs micromamba, which is not installed."
    exit 0
fi
# Without the lower bounds, the solver is content with a PETSc from 2016.
if (($# == 0)); then
    micromamba create --yes --quiet --prefix "$environment" --override-channels --channel conda-forge \
        'gxx>=16' cmake ninja pkg-config openblas 'libblas=*=*openblas' libhwy metis libamd zlib cmocka \
        'petsc>=3.24=real*' mpich python 'numpy>=2' scipy scikit-learn pip setuptools wheel
fi
inside() { micromamba run --prefix "$environment" "$@"; }

# A unity build takes less than half as long. GCC then takes each source for a header, and warns of its local types.
inside cmake -S . -B "$build/build" -G Ninja --log-level=WARNING -DCMAKE_PREFIX_PATH="$environment" \
    -DCMAKE_C_COMPILER=gcc -DCMAKE_CXX_COMPILER=g++ -DH2_TEST_PYTHON="$environment/bin/python" \
    -DH2_WERROR=ON -DH2_BUILD_PETSC=ON -DH2_BUILD_FORTRAN=OFF -DH2_PRECOMPILE=OFF \
    -DCMAKE_UNITY_BUILD=ON -DCMAKE_UNITY_BUILD_BATCH_SIZE=32 -DCMAKE_CXX_FLAGS=-Wno-subobject-linkage
programs=(unit_dense unit_stored unit_radial api_blas host_reload host_takeover)
programs+=(petsc_plugin petsc_solver petsc_distributed petsc_ranks)
inside cmake --build "$build/build" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}" \
    --target h2solve "${programs[@]}" -- -k 0
inside ctest --test-dir "$build/build" --output-on-failure --no-tests=error --parallel "$(nproc)" \
    --tests-regex "^(python_.*$(printf '|%s' "${programs[@]}"))\$"
