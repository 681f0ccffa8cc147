#include "machine.hpp"

#include <dlfcn.h>
#include <sys/resource.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <string>
#include <system_error>

#include "cli/text_file.hpp"

namespace h2::bench {
namespace {

std::string processor() {
    std::ifstream info("/proc/cpuinfo");
    for (std::string line; std::getline(info, line);)
        if (line.starts_with("model name")) return std::string(cli::trimmed(line.substr(line.find(':') + 1)));
    return "unknown";
}

/// The answer of a function of the OpenBLAS that is loaded, which the library and the peers share.
const char* ask_openblas(const char* function) {
    const auto ask = reinterpret_cast<char* (*)()>(dlsym(RTLD_DEFAULT, function));
    return ask != nullptr ? ask() : "unknown";
}

}  // namespace

void limit_threads(int threads, char* const* argv) {
    if (threads == 0) return;
    const std::string limit = std::to_string(threads);
    bool changed = false;
    for (const char* name : {"OMP_THREAD_LIMIT", "OPENBLAS_NUM_THREADS"}) {
        if (const char* value = std::getenv(name); value != nullptr && limit == value) continue;
        if (setenv(name, limit.c_str(), 1) != 0)
            throw std::system_error(errno, std::generic_category(), name);
        changed = true;
    }
    if (!changed) return;
    execv(std::filesystem::read_symlink("/proc/self/exe").c_str(), argv);
    throw std::system_error(errno, std::generic_category(), "cannot start again with the thread limit");
}

void print_machine(const Request& request) {
    const int threads = request.settings.threads;
    std::printf("h2arith %s on %s; threads: %s; %s time\n", h2_version(), processor().c_str(),
                threads == 0 ? "all" : std::to_string(threads).c_str(),
                request.clock == Clock::wall ? "wall" : "processor");
    std::printf("BLAS: %s; kernel: %s%s\n", ask_openblas("openblas_get_config"),
                ask_openblas("openblas_get_corename"),
                std::getenv("OPENBLAS_CORETYPE") != nullptr ? " (pinned by OPENBLAS_CORETYPE)" : "");
}

Index peak_bytes() {
    rusage used{};
    getrusage(RUSAGE_SELF, &used);
    return Index{used.ru_maxrss} * 1024;
}

}  // namespace h2::bench
