// METIS_ComputeVertexSeparator, unlike METIS's other entry points, installs no signal handlers. It does seed
// and draw from rand(), and if malloc fails it prints and raises SIGABRT.
#include "tree/metis.hpp"

#include <metis.h>

#include <array>
#include <cstdlib>
#include <mutex>

#include "tree/arrangement.hpp"

namespace h2 {
namespace {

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
    local_.resize(graph_.size(), -1);
    idx_t count = 0;
    for (const std::int32_t v : vertices) local_[v] = static_cast<std::int32_t>(count++);
    for (const std::int32_t u : vertices) {
        for (const std::int32_t v : graph_.neighbours(u))
            if (local_[v] >= 0) neighbours.push_back(local_[v]);
        start[local_[u] + 1] = static_cast<idx_t>(neighbours.size());
    }
    for (const std::int32_t v : vertices) local_[v] = -1;
    if (neighbours.empty()) return {};

    std::array<idx_t, METIS_NOPTIONS> settings{};
    METIS_SetDefaultOptions(settings.data());
    settings[METIS_OPTION_SEED] = 1;
    idx_t separator_size = 0;
    const PrivateRand private_rand;
    probe_memory(count, length(neighbours));
    const int status = METIS_ComputeVertexSeparator(&count, start.data(), neighbours.data(), nullptr,
                                                    settings.data(), &separator_size, part.data());
    if (status != METIS_OK) fail(Status::internal, "METIS_ComputeVertexSeparator returned ", status);
    return {part.begin(), part.end()};
}

}  // namespace h2
