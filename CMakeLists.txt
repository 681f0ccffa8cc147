cmake_minimum_required(VERSION 3.21)
project(h2arith VERSION 1.0.0 DESCRIPTION "H2-matrix arithmetic with a C interface" LANGUAGES C CXX)

include(GNUInstallDirs)
option(H2_WERROR "Treat warnings as errors" OFF)
option(H2_ASSERTIONS "Keep the assertions whatever the build type, for development" ${H2_WERROR})
option(H2_BUILD_BENCH "Build the benchmark" OFF)
option(H2_BUILD_PETSC "Build the PETSc plug-in" OFF)
option(H2_PRECOMPILE "Precompile the standard headers" ON)

if(PROJECT_IS_TOP_LEVEL)
  option(BUILD_TESTING "Build the tests" ON)
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
else()
  set(BUILD_TESTING OFF)  # in this folder alone; the host keeps its own value
endif()
if(BUILD_TESTING)
  enable_testing()
endif()

set(CMAKE_C_STANDARD 99)
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_CXX_EXTENSIONS OFF)

if(H2_ASSERTIONS)
  add_compile_options($<$<COMPILE_LANGUAGE:C,CXX>:-UNDEBUG>)
endif()

function(h2_warnings target)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow $<$<BOOL:${H2_WERROR}>:-Werror>)
endfunction()

# Parsing these headers is a third of the work on a typical file. It pays from four or five files on.
function(h2_precompile target)
  if(H2_PRECOMPILE)
    target_precompile_headers(${target} PRIVATE
      <algorithm> <array> <atomic> <bit> <cmath> <complex> <cstring> <functional> <limits> <locale> <memory>
      <numbers> <numeric> <optional> <random> <span> <sstream> <stdexcept> <string> <utility> <variant> <vector>
      ${ARGN})
  endif()
endfunction()
if(CMAKE_CXX_COMPILER_LAUNCHER MATCHES "^[^;]*ccache$")  # which otherwise caches nothing that uses them
  list(PREPEND CMAKE_CXX_COMPILER_LAUNCHER
    env CCACHE_SLOPPINESS=pch_defines,time_macros,include_file_mtime,include_file_ctime)
endif()

include(capi/package/dependencies.cmake)
include(capi/package/linker.cmake)

# The core is a static library of its own so that unit tests can reach what the shared one hides.
set(layers support dense tree matrix krylov compress update entries assemble distributed factor eager accumulated layered frontal algebra solver storage)
list(TRANSFORM layers REPLACE "(.+)" "src/\\1/*.cpp")
file(GLOB core_sources CONFIGURE_DEPENDS ${layers})
add_library(h2arith_core STATIC ${core_sources})
# Highway includes each of these several times, so a unity build must leave them alone.
set_source_files_properties(src/dense/kernels.cpp src/dense/stored_kernels.cpp src/dense/trapezoid_kernels.cpp
  src/entries/radial.cpp
  PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
set_target_properties(h2arith_core PROPERTIES UNITY_BUILD_CODE_AFTER_INCLUDE "#undef H2_INSTANTIATE")
target_include_directories(h2arith_core PUBLIC src)
target_link_libraries(h2arith_core PRIVATE h2_lapack h2_metis h2_amd PkgConfig::H2_HIGHWAY)
target_link_libraries(h2arith_core PRIVATE OpenMP::OpenMP_CXX ZLIB::ZLIB Threads::Threads ${CMAKE_DL_LIBS})
target_compile_options(h2arith_core PUBLIC -fno-math-errno)

file(GLOB capi_sources CONFIGURE_DEPENDS capi/*.cpp)
add_library(h2arith SHARED ${capi_sources})
add_library(h2arith::h2arith ALIAS h2arith)
target_include_directories(h2arith
  PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
  PRIVATE ${PROJECT_SOURCE_DIR})
target_compile_definitions(h2arith PRIVATE H2_VERSION="${PROJECT_VERSION}")
target_link_libraries(h2arith PRIVATE h2arith_core)
h2_link_as_guest(h2arith)
set_target_properties(h2arith PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})

set_target_properties(h2arith h2arith_core PROPERTIES
  POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
h2_warnings(h2arith_core)
h2_warnings(h2arith)
h2_precompile(h2arith_core)
h2_precompile(h2arith)

include(capi/package/install.cmake)
add_subdirectory(capi/python)
if(H2_BUILD_PETSC)
  add_subdirectory(capi/petsc)
endif()

# A host project gets the Fortran module if it has enabled that language.
if(PROJECT_IS_TOP_LEVEL)
  include(CheckLanguage)
  check_language(Fortran)
endif()
include(CMakeDependentOption)
cmake_dependent_option(H2_BUILD_FORTRAN "Build the Fortran module" ON CMAKE_Fortran_COMPILER OFF)
if(H2_BUILD_FORTRAN)
  add_subdirectory(capi/fortran)
endif()

if(PROJECT_IS_TOP_LEVEL OR H2_BUILD_BENCH)
  add_subdirectory(src/cli)
endif()
if(BUILD_TESTING OR H2_BUILD_BENCH)
  add_subdirectory(bench)
endif()
if(BUILD_TESTING)
  add_subdirectory(tests)
endif()
if(PROJECT_IS_TOP_LEVEL)
  include(capi/package/debian.cmake)
endif()
