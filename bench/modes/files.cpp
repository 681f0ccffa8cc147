// What reading a file costs, and a file ten times as large.
#include <unistd.h>

#include <cstdio>
#include <filesystem>
#include <fstream>
#include <functional>
#include <stdexcept>

#include "cli/matrix_market.hpp"
#include "machine.hpp"
#include "modes/modes.hpp"
#include "problems/catalog.hpp"
#include "report.hpp"

namespace h2::bench {
namespace {

class TemporaryFile {
public:
    TemporaryFile() : path_(std::filesystem::temp_directory_path() / "h2bench-XXXXXX") {
        const int file = mkstemp(path_.data());
        if (file < 0) throw std::runtime_error("cannot create " + path_);
        close(file);
    }
    ~TemporaryFile() { unlink(path_.c_str()); }
    TemporaryFile(const TemporaryFile&) = delete;
    TemporaryFile& operator=(const TemporaryFile&) = delete;

    const char* path() const { return path_.c_str(); }

private:
    std::string path_;
};

void write_matrix_market(const Problem& problem, const char* path) {
    const Csr& a = *problem.sparse;
    std::ofstream out(path);
    out << "%%MatrixMarket matrix coordinate real general\n"
        << problem.n << ' ' << problem.n << ' ' << a.columns.size() << '\n'
        << std::scientific;
    for (Index i = 0; i < problem.n; ++i)
        for (Index p = a.row_start[i]; p < a.row_start[i + 1]; ++p)
            out << i + 1 << ' ' << a.columns[p] + 1 << ' ' << a.values[p] << '\n';
    if (!out.flush()) throw std::runtime_error(std::string("cannot write ") + path);
}

void print_row(const Request& request, const Table& table, const char* kind, Index n, const char* path,
               const std::function<void()>& read) {
    Index peak = 0;
    const Run run = fastest(request.repeats, [&] {
        forget_peak();
        const Index before = resident_bytes();
        Stopwatch watch(request.clock);
        read();
        const double seconds = watch.lap();
        peak = peak_bytes() - before;
        return Run{.times = {.construction = seconds}, .x = {0}};
    });
    const auto size = static_cast<Index>(std::filesystem::file_size(path));
    table.print({kind, grouped(n), fixed(ratio(size, 1'000'000), 1), fixed(run.times.total(), 3),
                 fixed(ratio(peak, 1'000'000), 1)});
}

void print_rows(const Request& request, const Table& table, const Problem& problem) {
    if (!problem.sparse || problem.complex)
        throw std::invalid_argument("the mode files takes a real, sparse problem");
    const TemporaryFile file;
    const char* const path = file.path();
    write_matrix_market(problem, path);
    print_row(request, table, "Matrix Market", problem.n, path, [&] { cli::read_matrix_market(path); });
    const auto a = make_matrix(problem, make_tree(problem, request.settings).get(), request.settings);
    check(h2_matrix_save(a.get(), path));
    print_row(request, table, "saved matrix", problem.n, path,
              [&] { create<h2_matrix_t>(h2_matrix_load, path); });
    check(h2_factor_save(make_factor(a.get(), Operation::lu, request.settings).get(), path));
    print_row(request, table, "saved factor", problem.n, path,
              [&] { create<h2_factor_t>(h2_factor_load, path); });
}

}  // namespace

void run_files(const Request& request) {
    const Table table({"         file", "        n", "     MB", "seconds", "peak MB"});
    for (const auto& [name, size] : request.cases({{"fem2d", 100'000}})) {
        const Problem small = make_problem(name, size);
        print_rows(request, table, small);
        print_rows(request, table, make_problem(name, 10 * small.n));
    }
    std::puts(
        "\nThe files are in the system's cache. The factor is LU's. The peak is what reading adds to the "
        "process.");
}

}  // namespace h2::bench
