pkg_check_modules(H2_CMOCKA REQUIRED IMPORTED_TARGET cmocka)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)
add_library(h2test_support STATIC ${support_sources})
target_include_directories(h2test_support PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(h2test_support PUBLIC h2arith::h2arith PkgConfig::H2_CMOCKA PkgConfig::H2_BLAS)
target_compile_options(h2test_support PUBLIC -O1)  # Tests spend their time in the library and in LAPACK.
target_compile_definitions(h2test_support PUBLIC
  H2_SOURCE_DIR="${PROJECT_SOURCE_DIR}" H2_SHARED_DATA="${PROJECT_SOURCE_DIR}/../shared/data")
h2_warnings(h2test_support)

# Makes FOLDER/NAME.cpp the CMocka program FOLDER_NAME, linked with the further arguments.
function(h2_test_folder folder)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  foreach(source ${sources})
    get_filename_component(name ${source} NAME_WE)
    set(test ${folder}_${name})
    add_executable(${test} ${source})
    target_link_libraries(${test} PRIVATE h2test_support ${ARGN})
    h2_warnings(${test})
    add_test(NAME ${test} COMMAND ${test})
    set_tests_properties(${test} PROPERTIES ENVIRONMENT OPENBLAS_NUM_THREADS=1)
  endforeach()
endfunction()

h2_test_folder(unit h2arith_core)
h2_test_folder(api)
h2_test_folder(programs h2bench_problems)
h2_test_folder(data h2bench_problems)
