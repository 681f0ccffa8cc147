#include "tests/fuzz/targets.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <cmath>
#include <cstdio>
#include <cstdlib>

#include "cli/formats.hpp"
#include "cli/handles.hpp"
#include "cli/zip.hpp"
#include "tests/support/frame.hpp"

namespace test::fuzz {
namespace {

using h2::cli::Handle;

void demand(bool condition, const char* what) {
    if (condition) return;
    (void)std::fprintf(stderr, "expected %s; the last error is: %s\n", what, h2_last_error());
    std::abort();
}

/// The path of a file in memory that holds these bytes, until the next call.
std::string file_with(std::string_view bytes) {
    static const int file = memfd_create("input", 0);
    demand(ftruncate(file, 0) == 0 && pwrite(file, bytes.data(), bytes.size(), 0) == std::ssize(bytes),
           "a file");
    return "/proc/self/fd/" + std::to_string(file);
}

/// NULL if the call fails, which it may do for any entries.
template <class T, class Call, class... Arguments>
Handle<T> attempt(Call call, Arguments... arguments) {
    T* made = nullptr;
    (void)call(arguments..., &made);
    return Handle<T>(made);
}

/// Whatever loads must be safe to use.
void use(h2_matrix_t* a) {
    std::int64_t m = 0, n = 0, count = 0;
    std::int32_t scalar = 0;
    demand(h2_matrix_size(a, &m, &n) == H2_OK && h2_matrix_scalar(a, &scalar) == H2_OK &&
               h2_matrix_blocks(a, 0, nullptr, &count) == H2_OK,
           "a matrix that can be inspected");
    const std::vector<double> x(2 * std::max(m, n), 1.0);
    std::vector<double> y(x.size());
    const h2_status_t status =
        scalar == H2_REAL ? h2_apply(a, H2_ADJOINT, 1, 1, x.data(), m, 0, y.data(), n)
                          : h2_apply_z(a, H2_ADJOINT, 1, x.data(), x.data(), m, x.data(), y.data(), n);
    demand(status == H2_OK || status == H2_ERR_NOT_FINITE || m + n == 0, "a product, or its overflow");
    attempt<h2_factor_t>(h2_lu, a, nullptr);
    (void)h2_recompress(a, nullptr);
}

void use(const h2_factor_t* f) {
    std::int64_t n = 0, count = 0;
    std::int32_t scalar = 0, triangular = 0;
    demand(h2_factor_size(f, &n) == H2_OK && h2_factor_scalar(f, &scalar) == H2_OK &&
               h2_factor_is_triangular(f, &triangular) == H2_OK &&
               (h2_factor_blocks(f, H2_UPPER, 0, nullptr, &count) == H2_OK) == (triangular != 0),
           "a factor that can be inspected");
    std::vector<double> x(4 * n, 1.0);
    (void)(scalar == H2_REAL ? h2_apply_part : h2_apply_part_z)(f, H2_LOWER, H2_NO_TRANSPOSE, 2, x.data(), n);
    (void)(scalar == H2_REAL ? h2_solve : h2_solve_z)(f, H2_NO_TRANSPOSE, 1, x.data(), n);
    std::array<double, 2> sign{};
    (void)(scalar == H2_REAL ? h2_logdet : h2_logdet_z)(f, nullptr, sign.data());
}

template <class T>
bool load_and_use(h2_status_t (*load)(const char*, T**), const std::string& path) {
    T* loaded = nullptr;
    const h2_status_t status = load(path.c_str(), &loaded);
    demand(status == H2_OK || (status == H2_ERR_FORMAT && loaded == nullptr), "H2_OK or H2_ERR_FORMAT");
    if (status == H2_OK) use(Handle<T>(loaded).get());
    return status == H2_OK;
}

void check(const h2::cli::MatrixFile& a) {
    std::pair<std::int64_t, std::int64_t> previous{-1, 0};
    for (const auto& [i, j, value] : a.entries) {
        demand(0 <= i && i < a.rows && 0 <= j && j < a.columns, "an entry inside the matrix");
        demand(std::isfinite(value.real()) && std::isfinite(value.imag()), "a finite entry");
        demand(previous < std::pair(i, j), "entries in order");
        previous = {i, j};
    }
}

}  // namespace

bool matrix_file(std::string_view bytes) try {
    const auto [a, rhs] = h2::cli::read_matrix(h2::cli::read_input(file_with(bytes)));
    check(a);
    if (rhs) check(*rhs);
    return true;
} catch (const h2::cli::FileError&) {
    return false;
}

bool table_file(std::string_view bytes) try {
    const h2::cli::MatrixFile table = h2::cli::read_table({"input", std::string(bytes)}, 3);
    demand(table.rows == 3, "a row for each unknown");
    check(table);
    return true;
} catch (const h2::cli::FileError&) {
    return false;
}

bool npz_contents(std::string_view bytes) {
    constexpr std::string_view between = "\n--\n";
    std::vector<h2::cli::InputFile> members;
    while (!bytes.empty()) {
        const std::string_view member = bytes.substr(0, bytes.find(between));
        const std::size_t colon = std::min(member.find(':'), member.size());
        members.push_back({std::string(member.substr(0, colon)),
                           std::string(member.substr(std::min(colon + 1, member.size())))});
        bytes.remove_prefix(std::min(member.size() + between.size(), bytes.size()));
    }
    return matrix_file(h2::cli::zip_archive(members));
}

bool saved_file(std::string_view bytes) {
    const std::string path = file_with(bytes);
    return load_and_use(h2_matrix_load, path) || load_and_use(h2_factor_load, path);
}

bool saved_contents(std::string_view bytes) {
    return saved_file(framed(bytes, 1)) || saved_file(framed(bytes, 2));
}

}  // namespace test::fuzz
