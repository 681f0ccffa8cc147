#include "tree/partition.hpp"

#include <algorithm>

namespace h2 {

Partition::Partition(TreePtr rows, TreePtr cols, const Options& options)
    : rows_(std::move(rows)),
      cols_(std::move(cols)),
      eta_(options.eta.value_or(std::min(rows_->eta, cols_->eta))),
      square_(same_clusters(*rows_, *cols_)) {}

BlockKind Partition::kind(const Cluster& t, const Cluster& s) const {
    if ((square_ && t.id == s.id) || rows_->dim != cols_->dim) return near_kind(t, s);
    const double *t_low = rows_->lower(t), *t_high = rows_->upper(t);
    const double *s_low = cols_->lower(s), *s_high = cols_->upper(s);
    double t_diam2 = 0, s_diam2 = 0, dist2 = 0;
    for (int d = 0; d < rows_->dim; ++d) {
        t_diam2 += abs2(t_high[d] - t_low[d]);
        s_diam2 += abs2(s_high[d] - s_low[d]);
        dist2 += abs2(std::max({0.0, t_low[d] - s_high[d], s_low[d] - t_high[d]}));
    }
    return dist2 > 0 && std::max(t_diam2, s_diam2) <= eta_ * eta_ * dist2 ? BlockKind::far : near_kind(t, s);
}

}  // namespace h2
