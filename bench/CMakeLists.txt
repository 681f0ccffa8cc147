# The problems, their readers and our way of solving them, which the tests use too.
add_library(h2bench_problems STATIC
  factored.cpp
  library.cpp
  problems/bem2d.cpp
  problems/catalog.cpp
  problems/csv.cpp
  problems/elasticity.cpp
  problems/kernels.cpp
  problems/obj.cpp
  problems/problem.cpp
  problems/sparse.cpp)
target_include_directories(h2bench_problems PUBLIC "${CMAKE_CURRENT_SOURCE_DIR}")
target_link_libraries(h2bench_problems PUBLIC h2arith::h2arith h2cli_files)
target_compile_options(h2bench_problems PRIVATE -fno-math-errno)  # lets the square roots vectorize
h2_warnings(h2bench_problems)
h2_precompile(h2bench_problems)

if(NOT H2_BUILD_BENCH)
  return()
endif()

add_executable(h2bench
  machine.cpp
  main.cpp
  paper.cpp
  plot.cpp
  report.cpp
  request.cpp
  tuning.cpp
  modes/arithmetic.cpp
  modes/files.cpp
  modes/growth.cpp
  modes/race.cpp
  modes/solve.cpp
  modes/solves.cpp
  modes/table.cpp
  modes/threads.cpp
  modes/update.cpp
  peers/peers.cpp)
target_link_libraries(h2bench PRIVATE h2bench_problems ${CMAKE_DL_LIBS})
h2_warnings(h2bench)
h2_precompile(h2bench)

# bench/run prints usage.txt without building; the program holds the same text.
file(READ usage.txt usage)
file(CONFIGURE OUTPUT usage.inc CONTENT "R\"(@usage@)\"\n" @ONLY)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS usage.txt)
target_include_directories(h2bench PRIVATE "${CMAKE_CURRENT_BINARY_DIR}")

# Adds peers/<library>.cpp if the peer is installed. Both peers are under the GPL, so nothing else links them.
function(h2_add_peer library header)
  string(TOUPPER "${library}" name)
  find_path(${name}_INCLUDE_DIR "${header}" PATH_SUFFIXES suitesparse)
  find_library(${name}_LIBRARY "${library}")
  if(NOT ${name}_INCLUDE_DIR OR NOT ${name}_LIBRARY)
    message(STATUS "The benchmark is built without its peer ${library}")
    return()
  endif()
  target_sources(h2bench PRIVATE "peers/${library}.cpp")
  target_include_directories(h2bench SYSTEM PRIVATE "${${name}_INCLUDE_DIR}")
  target_link_libraries(h2bench PRIVATE "${${name}_LIBRARY}")
  set_property(SOURCE peers/peers.cpp APPEND PROPERTY COMPILE_DEFINITIONS H2_HAVE_${name})
endfunction()

h2_add_peer(hmat hmat/hmat.h)
h2_add_peer(cholmod cholmod.h)

if(HMAT_LIBRARY AND HMAT_INCLUDE_DIR)
  add_executable(h2panels
    machine.cpp
    report.cpp
    panels/h2arith.cpp
    panels/hmat.cpp
    panels/integrals.cpp
    panels/main.cpp
    panels/meshes.cpp)
  target_include_directories(h2panels SYSTEM PRIVATE "${HMAT_INCLUDE_DIR}")
  target_link_libraries(h2panels PRIVATE h2bench_problems "${HMAT_LIBRARY}" ${CMAKE_DL_LIBS})
  h2_warnings(h2panels)
endif()

if(H2_BUILD_PETSC)
  # Never built. It puts the sparse race's driver among the compile commands, from which clang-tidy takes its flags.
  add_library(sparse_peer OBJECT EXCLUDE_FROM_ALL sparse/petsc_peer.c)
  target_link_libraries(sparse_peer PRIVATE h2arith_petsc)

  # Its problems are real, so it is built only on request.
  add_executable(h2ranks EXCLUDE_FROM_ALL ranks/main.cpp)
  target_link_libraries(h2ranks PRIVATE h2bench_problems h2arith_petsc)
  target_compile_definitions(h2ranks PRIVATE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
  h2_warnings(h2ranks)
endif()

# Every mode at a small size. These check the reports and the accuracy, never a time.
if(BUILD_TESTING)
  enable_testing()
  function(h2_bench_test name expected)
    add_test(NAME bench_${name} COMMAND h2bench ${ARGN})
    set_tests_properties(bench_${name} PROPERTIES
      PASS_REGULAR_EXPRESSION "${expected}" FAIL_REGULAR_EXPRESSION "nan| NO |did not converge")
  endfunction()

  set(tiny "[0-9].[0-9]e-(09|1[0-9])")
  h2_bench_test(solve "true residual +${tiny} .*backward error" fem3d 3375 --no-coordinates)
  h2_bench_test(solve_lu "LU and GMRES.*true residual +${tiny} " convection 2500)
  h2_bench_test(table "16,129 [^\n]* yes [^\n]* 70 .* spectral norm" table fem2d 16129)
  h2_bench_test(eager "8,192 . +2 . 1.2e-04 [^\n]* 160 " eager bem2d 8192)
  h2_bench_test(arithmetic "inverse us.* 4,096 .*growth .*would grow by 1.50" arithmetic circle 256 --repeats 1)
  h2_bench_test(growth "circle . +8,192 .*The peak" growth circle 128 --repeats 1 --plot growth.svg)
  h2_bench_test(threads "Cholesky [^\n]* yes .*layered Cholesky [^\n]* yes " threads circle 2048 --repeats 2)
  h2_bench_test(solves "fem2d . +10,000 [^\n]*[0-9]% .*2 threads over one" solves fem2d 10000 --repeats 1)
  h2_bench_test(update "times as long.*times as long" update circle 512)
  h2_bench_test(files "Matrix Market . +400 .*saved factor . +3,969 " files fem2d 400 --repeats 1)
  h2_bench_test(wrong_option "--leaf must be a whole number" circle --leaf 0)
  h2_bench_test(missing_file "absent.mtx: cannot open" absent.mtx)
  if(HMAT_LIBRARY AND HMAT_INCLUDE_DIR)
    foreach(operation cholesky lu product)
      h2_bench_test(race_${operation} "H-matrix.* yes .*HODLR.* yes " race circle 2048 --${operation} --repeats 1)
    endforeach()
    add_test(NAME bench_panels COMMAND h2panels small)
    set_tests_properties(bench_panels PROPERTIES
      PASS_REGULAR_EXPRESSION "small . +768 [^\n]*e-0[45] / [0-9].[0-9]e-0[45]" FAIL_REGULAR_EXPRESSION "nan|inf ")
  endif()
  if(CHOLMOD_LIBRARY AND CHOLMOD_INCLUDE_DIR)
    h2_bench_test(race_cholmod "CHOLMOD [^\n]* ${tiny} .* yes .*graph only [^\n]* yes " race fem2d 10000 --repeats 1)
  endif()
endif()
