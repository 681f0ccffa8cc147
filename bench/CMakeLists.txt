# The problems and their readers, which the tests use too.
add_library(h2bench_problems STATIC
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
