// A matrix on several processes.
#include "distributed/share.hpp"

#include "capi/arguments.hpp"
#include "capi/points.hpp"
#include "distributed/graded_sample.hpp"

using namespace h2;
using namespace h2::capi;

struct h2_share {
    Typed<Share> value;
    int threads = Team::limit();  ///< as in h2_matrix
};

namespace {

template <class T>
Typed<Share> build_share(int32_t processes, int32_t process, h2_exchange_fn exchange, void* network, Index m,
                         int32_t dim, const double* points, h2_entries_fn entries, void* user,
                         int32_t symmetry, const Options& options) {
    require(processes > 0, "processes is ", processes, "; it must be positive");
    require(process >= 0 && process < processes, "process is ", process, "; it must be from 0 to ",
            processes - 1);
    require(exchange != nullptr, "exchange is NULL");
    check_points(count(m, "m"), dim, points);
    require(entries != nullptr, "entries is NULL");
    return Share<T>::build({processes, process, exchange, network}, m, dim, points,
                           {entries, user, static_cast<Symmetry>(symmetry_of(symmetry))}, options);
}

template <class T>
void apply_share(const h2_share_t* handle, int32_t op_constant, Index k, const double* x_data, Index ldx,
                 double* y_data, Index ldy) {
    const Share<T>& share = open_as<T>(handle, "s");
    const Transposition op = transposition_of(op_constant);
    const std::vector<std::int32_t>& order = share.departures();
    const UserArray<T> user_x(x_data, length(order), count(k, "k"), ldx, "x"),
        user_y(y_data, length(order), k, ldy, "y");
    if (k == 0) return;

    Vectors<T> x = Vectors<T>::unset(length(order), k);
    user_x.read(x, [&](Index i) { return order[i]; });
    if (op.conjugated) conjugate(x);
    const Vectors<T> y = share.product(op.adjoint, std::move(x));
    if (op.conjugated) conjugate(y);
    require_no_overflow(y, "x");
    user_y.write(y, order);
}

std::vector<Index> rows_near(const Home& home, const double* lower, const double* upper, double overlap) {
    require(scalar<double>(&overlap, "overlap") >= 0, "overlap is ", overlap, "; it must not be negative");
    if (lower == nullptr && upper == nullptr) return home.rows;
    const int dim = home.tree->dim;
    check_boxes(1, dim, lower, upper);
    std::vector<Index> rows;
    for (const Index at : graded_sample(*home.tree, {lower, upper, dim}, overlap))
        rows.push_back(home.rows[at]);
    return rows;
}

template <class T>
Index share_item(const Share<T>& share, int32_t item) {
    switch (constant(item, H2_SHARE_PEERS, "item", "one of the H2_SHARE_ constants")) {
        case H2_SHARE_BYTES: return share.bytes();
        case H2_SHARE_SENT: return share.sent_charges() * Index{sizeof(T)};
        case H2_SHARE_MOVED: return share.moved_entries() * Index{sizeof(T)};
        default: return share.peers();
    }
}

}  // namespace

h2_status_t h2_share_create(int32_t processes, int32_t process, h2_exchange_fn exchange, void* network,
                            int64_t m, int32_t dim, const double* points, h2_entries_fn entries, void* user,
                            int32_t symmetry, const h2_options_t* options, h2_share_t** out) {
    return create(__func__, out, [&] {
        return build_share<double>(processes, process, exchange, network, m, dim, points, entries, user,
                                   symmetry, or_default(options));
    });
}

h2_status_t h2_share_create_z(int32_t processes, int32_t process, h2_exchange_fn exchange, void* network,
                              int64_t m, int32_t dim, const double* points, h2_entries_fn entries, void* user,
                              int32_t symmetry, const h2_options_t* options, h2_share_t** out) {
    return create(__func__, out, [&] {
        return build_share<Complex>(processes, process, exchange, network, m, dim, points, entries, user,
                                    symmetry, or_default(options));
    });
}

h2_status_t h2_share_apply(const h2_share_t* s, int32_t op, int64_t k, const double* x, int64_t ldx,
                           double* y, int64_t ldy) {
    return guarded(__func__, [&] { apply_share<double>(s, op, k, x, ldx, y, ldy); });
}

h2_status_t h2_share_apply_z(const h2_share_t* s, int32_t op, int64_t k, const double* x, int64_t ldx,
                             double* y, int64_t ldy) {
    return guarded(__func__, [&] { apply_share<Complex>(s, op, k, x, ldx, y, ldy); });
}

h2_status_t h2_share_rows(const h2_share_t* s, const double* lower, const double* upper, double overlap,
                          int64_t capacity, int64_t* rows, int64_t* count) {
    return guarded(__func__, [&] {
        require(capacity >= 0, "capacity is ", capacity, "; it must not be negative");
        require(rows != nullptr || capacity == 0, "rows is NULL");
        require(count != nullptr, "count is NULL");
        std::vector<Index> found = open(s, "s").visit(
            [&](const auto& share) { return rows_near(share.home(), lower, upper, overlap); });
        std::ranges::sort(found);
        std::copy_n(found.begin(), std::min(capacity, length(found)), rows);
        *count = length(found);
    });
}

h2_status_t h2_share_report(const h2_share_t* s, int32_t item, int64_t* value) {
    return guarded(__func__, [&] {
        require(value != nullptr, "value is NULL");
        *value = open(s, "s").visit([&](const auto& share) { return share_item(share, item); });
    });
}

void h2_share_destroy(h2_share_t* s) { delete s; }
