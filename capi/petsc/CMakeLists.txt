# The PETSc plug-in and its examples. PETSc's .pc file leaves out the MPI that its headers need.
pkg_check_modules(H2_PETSC REQUIRED IMPORTED_TARGET PETSc>=3.18)
find_package(MPI REQUIRED COMPONENTS C)

# Builds the plug-in against the imported target `petsc`. The tests do so for other kinds of PETSc too.
function(h2_add_petsc_plugin name petsc)
  file(GLOB sources CONFIGURE_DEPENDS ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/*.c)
  add_library(${name} SHARED ${sources})
  target_include_directories(${name} PUBLIC ${CMAKE_CURRENT_FUNCTION_LIST_DIR})
  target_link_libraries(${name} PUBLIC h2arith::h2arith ${petsc} MPI::MPI_C m)
  set_target_properties(${name} PROPERTIES OUTPUT_NAME h2arith_petsc C_VISIBILITY_PRESET hidden
    VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR} INSTALL_RPATH ${h2_origin} UNITY_BUILD OFF)
  h2_warnings(${name})
endfunction()

h2_add_petsc_plugin(h2arith_petsc PkgConfig::H2_PETSC)

install(TARGETS h2arith_petsc)
install(FILES h2arith_petsc.h TYPE INCLUDE)
install(DIRECTORY examples/ DESTINATION ${CMAKE_INSTALL_DOCDIR}/examples/petsc)
h2_install_pkg_config(h2arith-petsc)

if(BUILD_TESTING)
  add_executable(example_poisson examples/poisson.c)
  target_link_libraries(example_poisson PRIVATE PkgConfig::H2_PETSC MPI::MPI_C)
  h2_warnings(example_poisson)
  add_executable(example_kernel examples/kernel.c)
  target_link_libraries(example_kernel PRIVATE h2arith_petsc)
  h2_warnings(example_kernel)
endif()
