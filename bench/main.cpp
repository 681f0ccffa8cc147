#include <cstdio>
#include <exception>
#include <new>
#include <stdexcept>

#include "machine.hpp"
#include "modes/modes.hpp"

int main(int argc, char** argv) {
    using namespace h2::bench;
    std::setvbuf(stdout, nullptr, _IOLBF, 0);
    try {
        const Request request = parse_request({argv + 1, argv + argc});
        if (request.mode == "help") {
            std::fputs(usage, stdout);
            return 0;
        }
        limit_threads(request.settings.threads, argv);
        print_machine(request);
        find_mode(request.mode)(request);
        return 0;
    } catch (const std::invalid_argument& error) {
        std::fprintf(stderr, "h2bench: %s\nSee bench/run --help.\n", error.what());
        return 2;
    } catch (const std::bad_alloc&) {
        std::fputs("h2bench: out of memory; choose a smaller size\n", stderr);
    } catch (const std::exception& error) {
        std::fprintf(stderr, "h2bench: %s\n", error.what());
    }
    return 1;
}
