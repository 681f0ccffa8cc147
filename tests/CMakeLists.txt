pkg_check_modules(H2_CMOCKA REQUIRED IMPORTED_TARGET cmocka)
h2_find_lapacke()

set(H2_TEST_DATA "${PROJECT_SOURCE_DIR}/../shared/data" CACHE PATH "Public matrices and meshes for the tests")
set(test_flags -O1 -fno-math-errno)  # Tests spend their time in the library and in LAPACK.

# All test programs share the headers that this empty library precompiles.
file(CONFIGURE OUTPUT empty.cpp CONTENT "")
add_library(h2test_headers OBJECT ${CMAKE_CURRENT_BINARY_DIR}/empty.cpp)
target_compile_options(h2test_headers PRIVATE ${test_flags})
h2_warnings(h2test_headers)
h2_precompile(h2test_headers <filesystem> <fstream> <thread>)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)
list(FILTER support_sources EXCLUDE REGEX heap.cpp)
add_library(h2test_support STATIC ${support_sources})
target_include_directories(h2test_support PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(h2test_support PUBLIC h2arith::h2arith PkgConfig::H2_CMOCKA h2_lapacke ${CMAKE_DL_LIBS})
target_compile_options(h2test_support PUBLIC ${test_flags})
target_compile_definitions(h2test_support PUBLIC
  H2_SOURCE_DIR="${PROJECT_SOURCE_DIR}" H2_TEST_DATA="${H2_TEST_DATA}")
h2_warnings(h2test_support)

# Tests run side by side, so their idle threads must not spin.
set(side_by_side OPENBLAS_NUM_THREADS=1 OMP_WAIT_POLICY=passive)

# tests/run builds a test by the target of its name. This makes one for a test that is not a program of its own.
function(h2_test_needs test)
  add_custom_target(${test})
  if(ARGN)
    add_dependencies(${test} ${ARGN})
  endif()
endfunction()

set(report_skips bash ${CMAKE_CURRENT_SOURCE_DIR}/support/report_skips.sh)

# Makes FOLDER/NAME.cpp the CMocka program FOLDER_NAME, linked with the further arguments.
function(h2_test_folder folder)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  foreach(source ${sources})
    get_filename_component(name ${source} NAME_WE)
    set(test ${folder}_${name})
    add_executable(${test} ${source})
    target_link_libraries(${test} PRIVATE h2test_support ${ARGN})
    h2_warnings(${test})
    if(H2_PRECOMPILE)
      target_precompile_headers(${test} REUSE_FROM h2test_headers)
    endif()
    if(folder STREQUAL data)
      add_test(NAME ${test} COMMAND ${report_skips} $<TARGET_FILE:${test}>)
    else()
      add_test(NAME ${test} COMMAND ${test})
    endif()
    set_tests_properties(${test} PROPERTIES SKIP_RETURN_CODE 77 ENVIRONMENT "${side_by_side}")
  endforeach()
endfunction()

h2_test_folder(unit h2arith_core)
target_link_libraries(unit_trees PRIVATE h2_amd)  # for its definition
h2_test_folder(api)
h2_test_folder(programs h2bench_problems)
h2_test_folder(data h2bench_problems)
foreach(test programs_h2solve data_h2solve)
  target_compile_definitions(${test} PRIVATE H2_SOLVE="$<TARGET_FILE:h2solve>")
  add_dependencies(${test} h2solve)
endforeach()
foreach(test unit_update api_failures)
  target_sources(${test} PRIVATE support/heap.cpp)
endforeach()
target_link_libraries(api_guest PRIVATE OpenMP::OpenMP_CXX)
set_target_properties(api_guest PROPERTIES DISABLE_PRECOMPILE_HEADERS ON)  # They lack its flag.
add_subdirectory(fuzz)
add_subdirectory(host)

# Debian installs OpenBLAS's three builds side by side. The number is what openblas_get_parallel returns.
set(parallel 0)
foreach(build serial pthread openmp)
  set(folder /usr/lib/${CMAKE_LIBRARY_ARCHITECTURE}/openblas-${build})
  if(EXISTS ${folder}/libopenblas.so.0 AND H2_OPENBLAS_LIBDIR MATCHES "^/usr/lib/")
    add_test(NAME blas_${build} COMMAND api_blas ${parallel})
    h2_test_needs(blas_${build} api_blas)
    set_tests_properties(blas_${build} PROPERTIES ENVIRONMENT "LD_LIBRARY_PATH=${folder};OPENBLAS_NUM_THREADS=2")
  endif()
  math(EXPR parallel "${parallel} + 1")
endforeach()

# Debian's own interpreter comes first, since it is the one that sees Debian's NumPy.
find_program(H2_TEST_PYTHON python3 HINTS /usr/bin REQUIRED)
set(python ${H2_TEST_PYTHON} -B)

foreach(module interface.fortran interface.layers interface.reference ci.abi ci.tidy)
  string(REPLACE . _ name ${module})
  add_test(NAME ${name} COMMAND ${report_skips} ${python} -m unittest ${module}
    WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(${name} PROPERTIES SKIP_RETURN_CODE 77)
  h2_test_needs(${name})
endforeach()

get_property(bench_tests DIRECTORY ${PROJECT_SOURCE_DIR}/bench PROPERTY TESTS)
foreach(test ${bench_tests})
  h2_test_needs(${test} h2bench)
endforeach()

set(installed_targets h2arith h2solve)
foreach(target h2arith_fortran h2arith_petsc)
  if(TARGET ${target})
    list(APPEND installed_targets ${target})
  endif()
endforeach()

# A test that runs the further arguments as the user of a moved install.
function(h2_installed_test name)
  add_test(NAME ${name} COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/installed/moved.sh ${PROJECT_BINARY_DIR} ${ARGN})
  set_tests_properties(${name} PROPERTIES
    LABELS installed SKIP_RETURN_CODE 77 ENVIRONMENT OPENBLAS_NUM_THREADS=1)
  h2_test_needs(${name} ${installed_targets})
endfunction()

set(ways pkg_config find_package fetch_content symbols debian)
if(H2_BUILD_FORTRAN)
  list(APPEND ways fortran)
endif()
foreach(way ${ways})
  h2_installed_test(installed_${way} bash ${CMAKE_CURRENT_SOURCE_DIR}/installed/use.sh ${way} ${PROJECT_BINARY_DIR})
endforeach()
# The longest tests start first.
set_tests_properties(installed_fetch_content api_failures data_scattering data_meshes PROPERTIES COST 1000)

file(GLOB pages CONFIGURE_DEPENDS ../README.md ../docs/*.md)
foreach(page ${pages})
  get_filename_component(name ${page} NAME_WE)
  h2_installed_test(docs_${name} ${python} ${CMAKE_CURRENT_SOURCE_DIR}/docs/examples.py ${page})
endforeach()

add_subdirectory(python)
if(H2_BUILD_PETSC)
  add_subdirectory(petsc)
  set_property(TEST docs_petsc APPEND PROPERTY ENVIRONMENT ${petsc_environment})
endif()

# What tests/run --quick runs: something of every layer and binding, in under a minute together.
set_property(TEST
  unit_arithmetic unit_assemble unit_dense unit_recompress unit_stored unit_tasks unit_trees
  api_csr api_saved_files api_small_calls programs_formats programs_h2solve programs_matrix_market
  interface_fortran interface_layers interface_reference
  APPEND PROPERTY LABELS quick)
