#!/usr/bin/env bash
# use.sh WAY [BUILD]: builds and runs programs in one of the ways that docs/install.md offers. See moved.sh.
set -euxo pipefail
here=$(dirname "${BASH_SOURCE[0]}")
root=$(realpath "$here/../..")
: "${prefix:?run this through moved.sh}"

# with_pkg_config PACKAGE COMPILER ARGUMENT...
with_pkg_config() {
    # shellcheck disable=SC2046  # The flags are meant to be split.
    "${@:2}" -Wall -Wextra -pedantic -Werror $(pkg-config --cflags --libs "$1") -o program
    ./program
}

# Arguments go to CMake. The programs must find the library without the loader's path.
with_cmake() {
    unset LD_LIBRARY_PATH
    cmake -S "$here/consumer" -B build -G Ninja "$@"
    cmake --build build --parallel "$(nproc)"
    ctest --test-dir build --output-on-failure --no-tests=error | tee tests.log
}

case $1 in
    pkg_config)
        with_pkg_config h2arith cc -std=c99 "$here/consumer/solve.c"
        with_pkg_config h2arith c++ -std=c++11 "$here/consumer/solve.cpp"
        [[ $(ldd program) == *"libh2arith.so.1 => $prefix/"* ]]
        ;;
    find_package)
        with_cmake
        grep "^h2arith_DIR:PATH=$prefix/" build/CMakeCache.txt
        ;;
    fortran)
        with_pkg_config h2arith-fortran gfortran -std=f2008 -fcheck=all "$here/fortran.f90"
        # The largest value of this discrete solution, from its sine series.
        [[ $(with_pkg_config h2arith-fortran gfortran "$root/capi/fortran/examples/poisson.f90") == *' 751.338' ]]
        ;;
    symbols)
        library=$(pkg-config --variable=libdir h2arith)/libh2arith.so
        [[ $(objdump --private-headers "$library") =~ SONAME\ +libh2arith\.so\.1$'\n' ]]
        diff <(nm --dynamic --defined-only --just-symbols "$library" | grep -vx H2ARITH_1 | sort) \
            <(sed -n 's/^H2_API .*\(h2_\w*\)(.*/\1@@H2ARITH_1/p' "$root/include/h2arith.h" | sort)
        ;;
    fetch_content)
        # A repository of the files as they are now, committed or not.
        git init --quiet --bare --initial-branch=main h2arith.git
        git=(git -C "$root" --git-dir="$PWD/h2arith.git" --work-tree=. -c user.name=test -c user.email=)
        "${git[@]}" add --all
        "${git[@]}" commit --quiet --no-gpg-sign --no-verify --message=Snapshot
        rm -r "$prefix"
        with_cmake -DURL="file://$PWD/h2arith.git" -DBUILD_TESTING=ON \
            -DCMAKE_UNITY_BUILD=ON -DCMAKE_UNITY_BUILD_BATCH_SIZE=0  # Quick, and finds names that clash.
        grep 'out of 2$' tests.log
        [[ ! -e build/CPackConfig.cmake && ! -e build/compile_commands.json ]]
        ;;
    debian)
        command -v dpkg-shlibdeps || exit 77
        cpack --config "$2/CPackConfig.cmake" -B .
        depends=$(dpkg-deb --field h2arith_*.deb Depends)
        for package in libc6 libstdc++6 libgomp1 libopenblas0 libmetis5 zlib1g; do
            [[ ", $depends" == *", $package"* ]]
        done
        [[ $depends != *h2arith* && $depends != *-dev* ]]
        # The package holds what an install holds, and works in its place.
        dpkg-deb --extract h2arith_*.deb package
        diff <(cd "$prefix" && find . | sort) <(cd package/usr && find . | sort)
        rm -r "$prefix"
        mv package/usr "$prefix"
        with_pkg_config h2arith cc -std=c99 "$here/consumer/solve.c"
        ;;
    *) exit 2 ;;
esac
