# The Fortran module. Its few procedures are linked statically, so that the package needs no Fortran runtime.
enable_language(Fortran)

add_library(h2arith_fortran STATIC h2arith.f90)
add_library(h2arith::fortran ALIAS h2arith_fortran)
set(module_dir ${CMAKE_CURRENT_BINARY_DIR}/modules)
set(install_dir ${CMAKE_INSTALL_LIBDIR}/h2arith/fortran)
set_target_properties(h2arith_fortran PROPERTIES
  EXPORT_NAME fortran Fortran_MODULE_DIRECTORY ${module_dir} POSITION_INDEPENDENT_CODE ON)
target_include_directories(h2arith_fortran
  INTERFACE $<BUILD_INTERFACE:${module_dir}> $<INSTALL_INTERFACE:${install_dir}>)
target_link_libraries(h2arith_fortran PUBLIC h2arith)
if(CMAKE_Fortran_COMPILER_ID STREQUAL GNU)
  h2_warnings(h2arith_fortran)
  target_compile_options(h2arith_fortran PRIVATE -std=f2008 -frecursive)  # Threads need temporaries on the stack.
endif()

# A .mod file serves one compiler. The others need the source.
install(TARGETS h2arith_fortran EXPORT h2arith)
install(FILES ${module_dir}/h2arith.mod h2arith.f90 DESTINATION ${install_dir})
install(DIRECTORY examples/ DESTINATION ${CMAKE_INSTALL_DOCDIR}/examples/fortran)
h2_install_pkg_config(h2arith-fortran)
