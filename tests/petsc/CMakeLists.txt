# Open MPI on this machine alone, over shared memory, also as root and with more ranks than cores.
set(environment OPENBLAS_NUM_THREADS=1 OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
  OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_hwloc_base_binding_policy=none OMPI_MCA_mpi_yield_when_idle=1
  OMPI_MCA_plm=isolated OMPI_MCA_ess_singleton_isolated=1 OMPI_MCA_oob_tcp_if_include=lo OMPI_MCA_pml=ob1
  OMPI_MCA_osc=sm,pt2pt OMPI_MCA_btl=self,vader OMPI_MCA_btl_vader_single_copy_mechanism=none HWLOC_COMPONENTS=-gl)

add_executable(petsc_plugin plugin.c)
target_link_libraries(petsc_plugin PRIVATE h2arith_petsc PkgConfig::H2_CMOCKA)
h2_warnings(petsc_plugin)
add_test(NAME petsc_plugin COMMAND petsc_plugin)

add_test(NAME petsc_ranks COMMAND ${python} ${CMAKE_CURRENT_SOURCE_DIR}/ranks.py ${MPIEXEC_EXECUTABLE}
  $<TARGET_FILE:h2arith_petsc> $<TARGET_FILE:example_poisson> $<TARGET_FILE:example_kernel>)
set_tests_properties(petsc_plugin petsc_ranks PROPERTIES ENVIRONMENT "${environment}" TIMEOUT 600)
set(petsc_environment ${environment} PARENT_SCOPE)
