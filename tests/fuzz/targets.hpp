// What a fuzzer tries with one input. Each returns whether the input was accepted, and aborts on a fault.
#pragma once

#include <string_view>

namespace test::fuzz {

bool matrix_market(std::string_view bytes);
bool saved_file(std::string_view bytes);
/// The input is put into a frame with valid checksums: see framed().
bool saved_contents(std::string_view bytes);

}  // namespace test::fuzz
