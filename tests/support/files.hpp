// Whole files as strings, and a folder to keep them in.
#pragma once

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <stdexcept>
#include <string>

namespace test {

inline std::string read_file(const std::string& path) {
    std::ostringstream bytes;
    bytes << std::ifstream(path, std::ios::binary).rdbuf();
    return bytes.str();
}

inline void write_file(const std::string& path, std::string_view bytes) {
    std::filesystem::remove(path);  // Some file systems flush a file that is overwritten.
    std::ofstream(path, std::ios::binary) << bytes;
}

/// A temporary folder, which is removed with all that it holds.
class Folder {
public:
    Folder() : path_(std::filesystem::temp_directory_path() / "h2arith-XXXXXX") {
        if (mkdtemp(path_.data()) == nullptr) throw std::runtime_error("cannot make " + path_);
    }
    Folder(const Folder&) = delete;
    Folder& operator=(const Folder&) = delete;
    ~Folder() {
        std::error_code ignored;
        std::filesystem::remove_all(path_, ignored);
    }

    const std::string& path() const { return path_; }
    std::string operator/(const std::string& name) const { return path_ + "/" + name; }
    long file_count() const { return std::distance(std::filesystem::directory_iterator(path_), {}); }

private:
    std::string path_;
};

}  // namespace test
