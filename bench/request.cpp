#include "request.hpp"

#include <limits>
#include <stdexcept>
#include <string_view>
#include <vector>

#include "cli/numbers.hpp"
#include "modes/modes.hpp"

namespace h2::bench {

const char* const usage =
#include "usage.inc"
    ;

namespace {

[[noreturn]] void refuse(std::string_view what, std::string_view wanted, std::string_view value) {
    throw std::invalid_argument(std::string(what).append(" must be ").append(wanted) + ", not " +
                                cli::in_quotes(value));
}

double positive(std::string_view what, std::string_view value) {
    const auto number = cli::parse_real(value);
    if (!number || *number <= 0) refuse(what, "a positive number", value);
    return *number;
}

std::int32_t whole(std::string_view what, std::string_view value, int least) {
    constexpr std::int32_t most = std::numeric_limits<std::int32_t>::max();
    const auto number = cli::parse_integer(value);
    if (!number || *number < least || *number > most)
        refuse(what, "a whole number from " + std::to_string(least) + " to " + std::to_string(most), value);
    return static_cast<std::int32_t>(*number);
}

/// Returns false if `name` is no flag.
bool set_flag(Request& r, std::string_view name) {
    if (name == "--no-coordinates")
        r.settings.coordinates = false;
    else if (name == "--callback")
        r.settings.built_in = false;
    else if (name == "--layered")
        r.settings.layered = true;
    else if (name == "--cholesky")
        r.settings.operation = Operation::cholesky;
    else if (name == "--lu")
        r.settings.operation = Operation::lu;
    else if (name == "--product")
        r.settings.operation = Operation::product;
    else if (name == "--inverse")
        r.settings.operation = Operation::inverse;
    else if (name == "--cpu-time")
        r.clock = Clock::cpu;
    else if (name == "--peer-only")
        r.peer.alone = true;
    else
        return false;
    return true;
}

/// `value()` takes the option's value from the command line.
template <class Value>
void set_option(Request& r, std::string_view name, Value value) {
    if (name == "--tolerance")
        r.settings.tolerance = positive(name, value());
    else if (name == "--matrix-tolerance")
        r.settings.matrix_tolerance = positive(name, value());
    else if (name == "--eta")
        r.settings.eta = positive(name, value());
    else if (name == "--leaf")
        r.settings.leaf_size = whole(name, value(), 1);
    else if (name == "--threads")
        r.settings.threads = whole(name, value(), 0);
    else if (name == "--repeats")
        r.repeats = whole(name, value(), 1);
    else if (name == "--wavelengths")
        r.wavelengths = positive(name, value());
    else if (name == "--steps")
        r.most_steps = whole(name, value(), 1);
    else if (name == "--plot")
        r.plot = value();
    else if (name == "--peer")
        r.peer.name = value();
    else if (name == "--peer-epsilon")
        r.peer.epsilon = positive(name, value());
    else if (name == "--peer-eta")
        r.peer.eta = positive(name, value());
    else if (name == "--peer-leaf")
        r.peer.leaf_size = whole(name, value(), 1);
    else if (name == "--peer-svd-below")
        r.peer.svd_below = whole(name, value(), 0);
    else if (name == "--peer-compression")
        r.peer.compression = value();
    else if (name == "--peer-clustering")
        r.peer.clustering = value();
    else if (name == "--peer-ordering")
        r.peer.ordering = value();
    else
        throw std::invalid_argument("unknown option " + cli::in_quotes(name));
}

void set_words(Request& r, std::span<const std::string_view> words) {
    r.mode = words.empty() ? "first-rows" : "solve";
    if (!words.empty() && find_mode(words[0]) != nullptr) {
        r.mode = words[0];
        words = words.subspan(1);
    }
    if (!words.empty()) r.problem = words[0];
    if (words.size() > 1) r.size = whole("the size", words[1], 1);
    if (words.size() > 2) throw std::invalid_argument("unexpected argument " + cli::in_quotes(words[2]));
}

}  // namespace

Request parse_request(std::span<char* const> arguments) {
    Request r;
    std::vector<std::string_view> words;
    for (std::size_t k = 0; k < arguments.size(); ++k) {
        const std::string_view argument = arguments[k], name = cli::before(argument, '=');
        const auto value = [&]() -> std::string_view {
            if (name != argument) return argument.substr(name.size() + 1);
            if (++k == arguments.size()) throw std::invalid_argument(std::string(name) + " needs a value");
            return arguments[k];
        };
        if (argument == "--help" || argument == "-h") {
            r.mode = "help";
            return r;
        }
        if (!argument.starts_with("--"))
            words.push_back(argument);
        else if (!set_flag(r, argument))
            set_option(r, name, value);
    }
    set_words(r, words);
    if ((r.mode == "threads" || r.mode == "solves") && r.settings.threads == 1) r.settings.threads = 2;
    if (r.settings.operation > Operation::lu && r.mode != "arithmetic" && r.mode != "race" &&
        r.mode != "threads")
        throw std::invalid_argument(
            "--product and --inverse belong to the modes arithmetic, race and threads");
    return r;
}

std::vector<Case> Request::cases(std::vector<Case> usual) const {
    if (problem.empty()) return usual;
    for (const Case& known : usual)
        if (known.name == problem && size == 0) return {known};
    return {{problem, size}};
}

std::vector<Operation> Request::operations(std::vector<Operation> usual) const {
    if (settings.operation) usual = {*settings.operation};
    return usual;
}

}  // namespace h2::bench
