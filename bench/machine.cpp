#include "machine.hpp"

#include <dlfcn.h>
#include <malloc.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <string>
#include <system_error>
#include <thread>

#include "cli/text_file.hpp"

namespace h2::bench {
namespace {

/// What follows "key:" in one of Linux's status files.
std::string look_up(const char* path, const char* key, const char* absent) {
    std::ifstream info(path);
    for (std::string line; std::getline(info, line);)
        if (line.starts_with(key)) return std::string(cli::trimmed(line.substr(line.find(':') + 1)));
    return absent;
}

std::string processor() {
    return look_up("/proc/cpuinfo", "model name", "unknown") + " (family " +
           look_up("/proc/cpuinfo", "cpu family", "unknown") + ", " +
           std::to_string(std::thread::hardware_concurrency()) + " cores)";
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

Index resident_bytes() { return 1024 * std::stoll(look_up("/proc/self/status", "VmRSS", "0")); }

Index peak_bytes() { return 1024 * std::stoll(look_up("/proc/self/status", "VmHWM", "0")); }

void forget_peak() {
    malloc_trim(0);
    std::ofstream("/proc/self/clear_refs") << 5;
}

}  // namespace h2::bench
