# Open MPI on this machine alone, over shared memory, also as root and with more ranks than cores.
set(environment OPENBLAS_NUM_THREADS=1 OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
  OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_hwloc_base_binding_policy=none OMPI_MCA_mpi_yield_when_idle=1
  OMPI_MCA_plm=isolated OMPI_MCA_ess_singleton_isolated=1 OMPI_MCA_oob_tcp_if_include=lo OMPI_MCA_pml=ob1
  OMPI_MCA_osc=sm,pt2pt OMPI_MCA_btl=self,vader OMPI_MCA_btl_vader_single_copy_mechanism=none HWLOC_COMPONENTS=-gl)

# The tests of one build of the plug-in, whose names end in `suffix`.
function(h2_petsc_tests plugin suffix)
  foreach(name plugin solver distributed)
    set(test petsc_${name}${suffix})
    add_executable(${test} ${name}.c)
    target_link_libraries(${test} PRIVATE ${plugin} PkgConfig::H2_CMOCKA)
    target_compile_options(${test} PRIVATE -O1)
    h2_warnings(${test})
    set(launcher "")
    if(name STREQUAL distributed)
      set(launcher timeout 300 ${MPIEXEC_EXECUTABLE} -n 3)
    endif()
    add_test(NAME ${test} COMMAND ${launcher} $<TARGET_FILE:${test}>)
    set_tests_properties(${test} PROPERTIES ENVIRONMENT "${environment}" TIMEOUT 600)
  endforeach()
  # A rank that fails a check must not go on to the next test while the others wait for it.
  set_property(TEST petsc_distributed${suffix} APPEND PROPERTY ENVIRONMENT CMOCKA_TEST_ABORT=1)
endfunction()

h2_petsc_tests(h2arith_petsc "")

# Debian installs PETSc's kinds side by side. Each that is there gets a plug-in of its own, for the tests alone.
if(H2_PETSC_PREFIX MATCHES "^/usr/lib/petscdir/")
  find_package(MPI REQUIRED COMPONENTS C)  # Its target is known only where it was found.
  foreach(kind petsc-complex petsc64-real petsc64-complex)
    string(REPLACE - _ library ${kind})
    string(REPLACE petsc "" suffix ${library})
    set(prefix /usr/lib/petscdir/${kind})
    if(EXISTS ${prefix}/lib/lib${library}.so)
      add_library(debian_${library} SHARED IMPORTED)
      set_target_properties(debian_${library} PROPERTIES
        IMPORTED_LOCATION ${prefix}/lib/lib${library}.so INTERFACE_INCLUDE_DIRECTORIES ${prefix}/include)
      h2_add_petsc_plugin(h2arith_${library} debian_${library})
      set_target_properties(h2arith_${library} PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${kind})
      target_compile_options(h2arith_${library} PRIVATE -O1)
      h2_petsc_tests(h2arith_${library} ${suffix})
    endif()
  endforeach()

  add_test(NAME petsc_tutorials COMMAND ${report_skips} ${python} ${CMAKE_CURRENT_SOURCE_DIR}/tutorials.py
    ${MPIEXEC_EXECUTABLE} ${MPI_C_COMPILER} $<TARGET_FILE:h2arith_petsc> ${PROJECT_SOURCE_DIR}/docs/petsc.md)
  set_tests_properties(petsc_tutorials PROPERTIES ENVIRONMENT "${environment}" TIMEOUT 600 SKIP_RETURN_CODE 77)
  h2_test_needs(petsc_tutorials h2arith_petsc)
endif()

add_test(NAME petsc_ranks COMMAND ${python} ${CMAKE_CURRENT_SOURCE_DIR}/ranks.py ${MPIEXEC_EXECUTABLE}
  $<TARGET_FILE:h2arith_petsc> $<TARGET_FILE:example_poisson> $<TARGET_FILE:example_kernel>)
set_tests_properties(petsc_ranks PROPERTIES ENVIRONMENT "${environment}" TIMEOUT 600)
h2_test_needs(petsc_ranks h2arith_petsc example_poisson example_kernel)
set(petsc_environment ${environment} PARENT_SCOPE)
