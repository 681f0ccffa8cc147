# `cpack` makes one Debian package of all that is installed. dpkg-shlibdeps finds the libraries it depends on.
set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The h2arith project")
set(CPACK_PACKAGE_DESCRIPTION
  "Products, inverses, Cholesky and LU factors of large sparse and kernel matrices,
to a chosen accuracy. Holds the library with its header, bindings and manual.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION math)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)  # for packages built on ours; it also runs ldconfig
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "python3-numpy, python3-scipy")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "gfortran, pkg-config")
include(CPack)
