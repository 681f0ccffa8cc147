# The problems, their readers and our way of solving them, which the tests use too.
add_library(h2bench_problems STATIC
  cholesky.cpp
  library.cpp
  problems/bem2d.cpp
  problems/catalog.cpp
  problems/csv.cpp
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
  request.cpp
  modes/race.cpp
  modes/solve.cpp
  modes/table.cpp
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

# Every mode at a small size. These check the reports and the accuracy, never a time.
if(BUILD_TESTING)
  enable_testing()
  function(h2_bench_test name expected)
    add_test(NAME bench_${name} COMMAND h2bench ${ARGN})
    set_tests_properties(bench_${name} PROPERTIES
      PASS_REGULAR_EXPRESSION "${expected}" FAIL_REGULAR_EXPRESSION "nan|do not count|did not converge")
  endfunction()

  set(tiny "[0-9].[0-9]e-(09|1[0-9])")
  h2_bench_test(solve "true residual +${tiny} .*backward error" fem3d 3375 --no-coordinates)
  h2_bench_test(table "16129 [^\n]* [1-3] [^\n]* 70 .* spectral norm" table fem2d 16129)
  h2_bench_test(update "times as long.*times as long" update circle 512)
  h2_bench_test(wrong_option "--leaf must be a whole number" circle --leaf 0)
  h2_bench_test(missing_file "absent.mtx: cannot open" absent.mtx)
  if(HMAT_LIBRARY AND HMAT_INCLUDE_DIR)
    h2_bench_test(race_hmat "LLt.*whole wait [0-9].*HODLR.*whole wait [0-9]" race circle 2048 --repeats 1)
  endif()
  if(CHOLMOD_LIBRARY AND CHOLMOD_INCLUDE_DIR)
    h2_bench_test(race_cholmod "cholmod [^\n]* ${tiny} .*whole wait [0-9]" race fem2d 10000 --repeats 1)
  endif()
endif()
