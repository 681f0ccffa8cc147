#include "tree/graph.hpp"

namespace h2 {

void Graph::drop_repeats() {
    std::vector<std::int32_t> last_seen_from(size(), -1);
    Index kept = 0, p = 0;
    for (std::int32_t u = 0; u < size(); ++u) {
        for (; p < start_[u + 1]; ++p) {
            const std::int32_t v = neighbours_[p];
            if (last_seen_from[v] != u) neighbours_[kept++] = v;
            last_seen_from[v] = u;
        }
        start_[u + 1] = kept;
    }
    neighbours_.resize(kept);
}

}  // namespace h2
