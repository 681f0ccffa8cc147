# File readers that the programs share. They are no part of the library.
find_package(ZLIB REQUIRED)

add_library(h2cli_files STATIC matrix_market.cpp numbers.cpp text_file.cpp)
target_include_directories(h2cli_files PUBLIC "${CMAKE_CURRENT_SOURCE_DIR}/..")
target_compile_features(h2cli_files PUBLIC cxx_std_20)
target_link_libraries(h2cli_files PRIVATE ZLIB::ZLIB)
h2_warnings(h2cli_files)
