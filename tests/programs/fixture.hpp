// Small files that a test writes for a reader, and checks on what the reader says about them.
#pragma once

#include <unistd.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <string>
#include <string_view>

#include "cli/text_file.hpp"

#include "tests/support/check.hpp"

namespace test {

/// A temporary file with the given bytes.
class Fixture {
public:
    explicit Fixture(std::string_view bytes, const std::string& extension = "")
        : path_(std::filesystem::temp_directory_path() / ("h2arith-XXXXXX" + extension)) {
        const int file = mkstemps(path_.data(), static_cast<int>(extension.size()));
        assert_true(file >= 0);
        close(file);
        std::ofstream(path_, std::ios::binary) << bytes;
    }
    Fixture(const Fixture&) = delete;
    Fixture& operator=(const Fixture&) = delete;
    ~Fixture() { unlink(path_.c_str()); }

    const std::string& path() const { return path_; }

private:
    std::string path_;
};

/// The message of the FileError that `read(path)` throws.
template <class Reader>
std::string refusal(Reader read, const std::string& path) {
    try {
        read(path);
    } catch (const h2::cli::FileError& error) {
        return error.what();
    }
    return "the file was accepted";
}

/// Asserts that `read` refuses a file of these bytes, and names the line (0: none) and the cause.
template <class Reader>
void assert_refused(Reader read, std::string_view bytes, int line, const char* cause) {
    const Fixture file(bytes);
    const std::string message = refusal(read, file.path());
    std::string place = file.path();
    if (line > 0) place.append(":").append(std::to_string(line));
    if (!message.starts_with(place + ": ") || message.find(cause) == std::string::npos)
        fail_at(__FILE__, __LINE__, "expected line ", line, " and '", cause, "', got: ", message);
}

}  // namespace test
