// libFuzzer's entry to the target that H2_FUZZ_TARGET names.
#include <cstdint>

#include "tests/fuzz/targets.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    test::fuzz::H2_FUZZ_TARGET({reinterpret_cast<const char*>(data), size});
    return 0;
}
