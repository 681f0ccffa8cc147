# shellcheck shell=bash disable=SC2034
# The project's Debian packages, and how the scripts get them. Source this file.

build_packages=(g++ cmake ninja-build pkg-config libopenblas-dev libmetis-dev libsuitesparse-dev libhwy-dev zlib1g-dev)
test_packages=(libcmocka-dev liblapacke-dev gfortran python3 git dpkg-dev file)
test_packages+=(libopenblas0-pthread libopenblas0-openmp libopenblas0-serial)
test_packages+=(python3-numpy python3-scipy python3-sklearn python3-pip python3-setuptools python3-wheel)
petsc_packages=(libpetsc-real-dev libpetsc-complex-dev libpetsc64-real-dev libpetsc3.18-dev-examples)
petsc_packages+=(libslepc-real-dev libslepc3.18-dev-examples)
peer_packages=(libhmat-oss-dev)
sparse_race_packages=(python3-numpy python3-scipy libpetsc-real-dev libpetsc-complex-dev gmsh)
clang_packages=(clang libclang-rt-dev libomp-dev)
lint_packages=(libomp-dev clang-format clang-tidy shellcheck flake8 mypy abigail-tools)

# Installs those of the given packages that are missing, as root or through sudo without a password.
# Otherwise prints the command to run, and fails.
install_packages() {
    if ! command -v dpkg-query >/dev/null; then
        echo "This is not Debian, so the build assumes that you have the likes of: $*" >&2
        return 0
    fi

    local package missing=() as_root=()
    for package in "$@"; do
        [[ $(dpkg-query --show --showformat='${db:Status-Status}\n' "$package" 2>/dev/null) =~ (^|$'\n')installed ]] ||
            missing+=("$package")
    done
    ((${#missing[@]} > 0)) || return 0

    if ((EUID != 0)); then
        as_root=(sudo --non-interactive)
        if ! "${as_root[@]}" true 2>/dev/null; then
            echo "Some packages are missing. Install them with this command, then try again:" >&2
            echo "    sudo apt-get update && sudo apt-get install --no-install-recommends ${missing[*]}" >&2
            return 1
        fi
    fi
    echo "Installing ${missing[*]}" >&2
    "${as_root[@]}" apt-get update -qq >&2
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -qq --yes --no-install-recommends "${missing[@]}" >&2
}
