// METIS_ComputeVertexSeparator, unlike METIS's other entry points, installs no signal handlers. It does seed
// and draw from rand(), and if malloc fails it prints and raises SIGABRT.
#include "tree/metis.hpp"

#include <metis.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <mutex>
#include <variant>

#include "support/shared_library.hpp"
#include "tree/arrangement.hpp"

namespace h2 {
namespace {

/// The entry points of one METIS.
struct Metis {
    decltype(&METIS_SetDefaultOptions) set_default_options;
    decltype(&METIS_ComputeVertexSeparator) compute_vertex_separator;

    explicit Metis(const SharedLibrary& library)
        : set_default_options(library.function("METIS_SetDefaultOptions", METIS_SetDefaultOptions)),
          compute_vertex_separator(
              library.function("METIS_ComputeVertexSeparator", METIS_ComputeVertexSeparator)) {}

    /// Every default is −1, so the options that get set tell how wide they are.
    bool has_our_integers() const {
        std::array<idx_t, std::size_t{4} * METIS_NOPTIONS> options{};
        set_default_options(options.data());
        return std::ranges::count(options, -1) == METIS_NOPTIONS;
    }
};

/// The library that gets the inner calls of our copy must get the outer ones too. That is our copy itself,
/// unless the host has a whole METIS. If that one does not suit, ours is loaded again where it cannot see it.
Metis bind_metis() {
    const SharedLibrary ours = SharedLibrary::our_copy("METIS_ComputeVertexSeparator");
    const SharedLibrary receiver = ours.receiver_of("libmetis__SetupCtrl");
    if (const Metis metis(receiver); metis.has_our_integers()) return metis;

    // If the host's has the name of ours, the loader has skipped ours, and has to search for it now.
    const bool was_skipped = ours.path() == receiver.path();
    const SharedLibrary again = SharedLibrary::isolated(was_skipped ? ours.soname() : ours.path());
    if (!again.empty() && Metis(again).has_our_integers()) return Metis(again);
    fail(Status::internal, "calls of METIS go to ", receiver.path(), ", whose integers do not have ",
         IDXTYPEWIDTH, " bits; load it with RTLD_LOCAL and under another name, or build h2arith with it");
}

/// A refusal stands, since each attempt may load a library.
const Metis& the_metis() {
    static const std::variant<Metis, Error> bound = []() -> std::variant<Metis, Error> {
        try {
            return bind_metis();
        } catch (const Error& refusal) {
            return refusal;
        }
    }();
    if (const Error* refusal = std::get_if<Error>(&bound)) throw *refusal;
    return std::get<Metis>(bound);
}

/// While it lives, rand() works on a state of ours, and no other thread of ours is in METIS.
/// This relies on rand() sharing the state of random(), as it does in glibc.
class PrivateRand {
public:
    PrivateRand() : lock_(mutex), hosts_(initstate(1, state_.data(), state_.size())) {}
    ~PrivateRand() { setstate(hosts_); }
    PrivateRand(const PrivateRand&) = delete;
    PrivateRand& operator=(const PrivateRand&) = delete;

private:
    static inline std::mutex mutex;
    std::lock_guard<std::mutex> lock_;
    alignas(std::int32_t) std::array<char, 128> state_{};
    char* hosts_;
};

/// Throws unless memory is to be had for all of METIS's coarser graphs. In a random graph each of them keeps
/// most edges, so the need grows with their number. The pages are never touched.
void probe_memory(Index vertices, Index edge_ends) {
    const auto bytes =
        static_cast<std::size_t>(64 * vertices + (halvings(vertices) + 4) * edge_ends + (1 << 18)) *
        sizeof(idx_t);
    void* volatile room = ::operator new(bytes);
    ::operator delete(room);
}

}  // namespace

std::vector<std::int32_t> MetisSeparators::parts(std::span<const std::int32_t> vertices) {
    Index edge_ends = 0;
    for (const std::int32_t v : vertices) edge_ends += length(graph_.neighbours(v));
    // METIS adds and doubles such counts in idx_t.
    if (edge_ends + length(vertices) > std::numeric_limits<idx_t>::max() / 8) return {};

    std::vector<idx_t> start(vertices.size() + 1), neighbours, part(vertices.size());
    reserve_large(neighbours, edge_ends);
    idx_t count = 0;
    for (const std::int32_t v : vertices) local_[v] = static_cast<std::int32_t>(count++);
    for (const std::int32_t u : vertices) {
        for (const std::int32_t v : graph_.neighbours(u))
            if (local_[v] >= 0) neighbours.push_back(local_[v]);
        start[local_[u] + 1] = static_cast<idx_t>(neighbours.size());
    }
    for (const std::int32_t v : vertices) local_[v] = -1;
    if (neighbours.empty()) return {};

    const Metis& metis = the_metis();
    std::array<idx_t, METIS_NOPTIONS> settings{};
    metis.set_default_options(settings.data());
    settings[METIS_OPTION_SEED] = 1;
    idx_t separator_size = 0;
    const PrivateRand private_rand;
    probe_memory(count, length(neighbours));
    const int status = metis.compute_vertex_separator(&count, start.data(), neighbours.data(), nullptr,
                                                      settings.data(), &separator_size, part.data());
    if (status != METIS_OK) fail(Status::internal, "METIS_ComputeVertexSeparator returned ", status);
    return {part.begin(), part.end()};
}

}  // namespace h2
