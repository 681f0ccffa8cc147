# Installs the library for pkg-config and find_package. No file names the prefix, so an install can be moved.
include(CMakePackageConfigHelpers)

# Installs NAME.pc from the template NAME.pc.in of the current folder.
function(h2_install_pkg_config name)
  cmake_path(RELATIVE_PATH CMAKE_INSTALL_PREFIX
    BASE_DIRECTORY ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig OUTPUT_VARIABLE pc_to_prefix)
  file(RELATIVE_PATH pc_libdir ${CMAKE_INSTALL_PREFIX} ${CMAKE_INSTALL_FULL_LIBDIR})
  file(RELATIVE_PATH pc_includedir ${CMAKE_INSTALL_PREFIX} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
  configure_file(${name}.pc.in ${name}.pc @ONLY)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/${name}.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
endfunction()

install(TARGETS h2arith EXPORT h2arith)
install(FILES include/h2arith.h TYPE INCLUDE)
h2_install_pkg_config(h2arith)

# The library's dependencies are all private, so the exported targets are the whole package.
set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/h2arith)
install(EXPORT h2arith NAMESPACE h2arith:: FILE h2arithConfig.cmake DESTINATION ${package_dir})
write_basic_package_version_file(h2arithConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/h2arithConfigVersion.cmake DESTINATION ${package_dir})

install(FILES README.md TYPE DOC OPTIONAL)
install(DIRECTORY docs TYPE DOC)
