#!/usr/bin/env bash
# moved.sh BUILD COMMAND...
# Installs a build, moves the install, and runs the command in an empty folder as a user of that install:
# with the variables that docs/install.md lists, and its place in $prefix.
set -euo pipefail
build=$(realpath "$1")
shift
scratch=$(mktemp --directory)
trap 'rm -rf "$scratch"' EXIT

DESTDIR=$scratch cmake --install "$build" --prefix /first >/dev/null
export prefix=$scratch/second
mv "$scratch/first" "$prefix"

libdir=$(dirname "$(find "$prefix" -name libh2arith.so)")
export PATH=$prefix/bin:$PATH
export PKG_CONFIG_PATH=$libdir/pkgconfig${PKG_CONFIG_PATH:+:$PKG_CONFIG_PATH}
export CMAKE_PREFIX_PATH=$prefix
export LD_LIBRARY_PATH=$libdir${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}
export PYTHONPATH=$prefix/lib/python3/dist-packages

mkdir "$scratch/work"
cd "$scratch/work"
"$@"
