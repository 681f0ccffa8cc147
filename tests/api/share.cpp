// A matrix on several processes, against its dense entries.
#include "tests/support/network.hpp"
#include "tests/support/points.hpp"

using namespace test;

namespace {

const Index n = sanitized ? 500 : 1100;

template <class T>
struct Shared {
    const Points& points;
    const Dense<T>& a;
    std::vector<Index> first;  ///< the first row of each process, and then their number
    Network network{static_cast<std::int32_t>(first.size() - 1)};
    std::vector<ShareHandle> shares = std::vector<ShareHandle>(first.size() - 1);

    static std::int32_t entries(void* user, Index m, const Index* rows, Index k, const Index* columns,
                                double* block, Index ld) {
        const Dense<T>& truth = *static_cast<const Dense<T>*>(user);
        for (Index j = 0; j < k; ++j)
            for (Index i = 0; i < m; ++i)
                reinterpret_cast<T*>(block)[i + j * ld] = truth(rows[i], columns[j]);
        return 0;
    }

    h2_status_t create(Network::Port& port, std::int32_t symmetry, const h2_options_t* settings) {
        const Index p = port.process;
        return TWIN(h2_share_create)(static_cast<std::int32_t>(shares.size()), port.process,
                                     Network::exchange, &port, first[p + 1] - first[p], points.dim,
                                     points.x.data() + first[p] * points.dim, entries,
                                     const_cast<Dense<T>*>(&a), symmetry, settings, shares[p].out());
    }

    void on_all(const std::function<h2_status_t(Network::Port&)>& work) {
        const std::vector<h2_status_t> statuses = network.run(work);
        for (const Network::Port& port : network.ports)
            if (statuses[port.process] != H2_OK) fail_at(__FILE__, __LINE__, port.error);
    }

    void build(std::int32_t symmetry, const h2_options_t* settings) {
        on_all([&](Network::Port& port) { return create(port, symmetry, settings); });
    }

    Dense<T> product(std::int32_t op, const Dense<T>& x) {
        Dense<T> y(x.rows, x.cols);
        on_all([&](Network::Port& port) {
            const Index offset = first[port.process] * (is_complex<T> ? 2 : 1);
            return TWIN(h2_share_apply)(shares[port.process], op, x.cols, x.data() + offset, x.rows,
                                        y.data() + offset, y.rows);
        });
        return y;
    }

    double error() { return (product(H2_NO_TRANSPOSE, Dense<T>::identity(a.rows)) - a).norm() / a.norm(); }

    Index report(Index process, std::int32_t item) const {
        Index value = -1;
        assert_ok(h2_share_report(shares[process], item, &value));
        return value;
    }

    std::vector<Index> rows(Index process, const double* lower, const double* upper, double overlap) const {
        Index count = 0;
        assert_ok(h2_share_rows(shares[process], lower, upper, overlap, 0, nullptr, &count));
        std::vector<Index> list(count);
        assert_ok(h2_share_rows(shares[process], lower, upper, overlap, count, list.data(), &count));
        return list;
    }
};

Options on_one_thread(double tolerance) {
    Options settings = options(tolerance);
    assert_ok(h2_options_set_threads(settings, 1));
    return settings;
}

template <class T>
Dense<T> wave(const Points& points, std::int32_t symmetry) {
    return Dense<T>(points.n, points.n, [&](Index i, Index j) {
        const double r = points.distance(i, points, j),
                     along = points.x[i * points.dim] - points.x[j * points.dim];
        const double phase = 4 * (symmetry == H2_HERMITIAN ? along : r);
        const double weight = symmetry == H2_GENERAL ? (2 + along) * (2 + std::cos(7.0 * j)) : 1;
        return scalar<T>(std::cos(phase), std::sin(phase)) * weight / (0.01 + r);
    });
}

Dense<double> radial(const Points& points, const std::function<double(double)>& profile) {
    return {points.n, points.n, [&](Index i, Index j) { return profile(points.distance(i, points, j)); }};
}

template <class T>
void products_keep_the_tolerance(void** /*state*/) {
    Generator generator(1);
    const Points points = Points::uneven(n, 2, generator);
    const Dense<T> x = Dense<T>::random(n, 3, generator);
    for (const auto& [symmetry, tolerance] :
         {std::pair{H2_GENERAL, 1e-7}, {H2_SYMMETRIC, 1e-11}, {H2_HERMITIAN, 1e-3}}) {
        const Dense<T> a = wave<T>(points, symmetry);
        Shared<T> shared{points, a, {0, 0, 7, n / 2, n / 2, n}};
        shared.build(symmetry, on_one_thread(tolerance));
        assert_at_most(shared.error(), 10 * tolerance, "symmetry ", symmetry);
        for (const std::int32_t op : {H2_TRANSPOSE, H2_ADJOINT})
            assert_at_most((shared.product(op, x) - a.op(op) * x).norm(),
                           10 * tolerance * a.norm() * x.norm(), "symmetry ", symmetry, ", op ", op);
    }
}

void kinks_and_jumps_are_found(void** /*state*/) {
    Generator generator(2);
    const Points points = Points::uneven(n, 2, generator);
    const auto kink = [](double r) { return std::pow(std::max(1 - r / 0.3, 0.0), 2); };
    const auto jump = [](double r) { return r < 0.25 ? std::exp(-r) : 0; };
    for (const Dense<double>& a : {radial(points, kink), radial(points, jump)}) {
        Shared<double> shared{points, a, {0, n / 3, n / 2, n}};
        shared.build(H2_SYMMETRIC, on_one_thread(1e-8));
        assert_at_most(shared.error(), 1e-7);
    }
}

void few_and_equal_points_are_shared(void** /*state*/) {
    for (const Index size : {0, 1, 3, 90}) {
        Points points{size, 3, std::vector<double>(3 * size)};
        for (Index i = 0; i < size; ++i) points.x[3 * i] = i % 7 == 0 ? 1 : 0;
        const Dense<double> a = radial(points, [](double r) { return std::exp(-r); });
        Shared<double> shared{points, a, {0, 0, size, size, size}};
        shared.build(H2_SYMMETRIC, on_one_thread(1e-8));
        if (size > 0) assert_at_most(shared.error(), 1e-7, size, " points");
        for (Index p = 0; p < 4; ++p)
            assert_true(std::ssize(shared.rows(p, nullptr, nullptr, 0)) <= size / 4 + 1);
    }
}

void compact_subdomains_stay_and_send_little(void** /*state*/) {
    Generator generator(3);
    const Points given = Points::uneven(n, 2, generator);
    const auto covariance = [](double r) { return std::exp(-r); };
    const Dense<double> a = radial(given, covariance);
    Shared<double> scattered{given, a, {0, n / 4, n / 2, 3 * n / 4, n}};
    scattered.build(H2_SYMMETRIC, on_one_thread(1e-3));

    Points sorted{n, 2, {}};
    for (Index p = 0; p < 4; ++p) {
        assert_true(scattered.report(p, H2_SHARE_MOVED) > 8 * n / 4);
        for (const Index i : scattered.rows(p, nullptr, nullptr, 0))
            sorted.x.insert(sorted.x.end(), {given.x[2 * i], given.x[2 * i + 1]});
    }
    const Dense<double> b = radial(sorted, covariance);
    Shared<double> compact{sorted, b, scattered.first};
    compact.build(H2_SYMMETRIC, on_one_thread(1e-3));
    assert_at_most(compact.error(), 1e-2);
    for (Index p = 0; p < 4; ++p) {
        assert_int_equal(compact.report(p, H2_SHARE_MOVED), 0);
        assert_int_equal(compact.report(p, H2_SHARE_PEERS), 3);
    }

    const std::array lower{0.0, 0.0}, upper{0.1, 0.1};
    Index inside = 0, found = 0, far = 0, far_found = 0;
    const auto reach = [&](Index i) { return std::max(sorted.x[2 * i], sorted.x[2 * i + 1]); };
    for (Index i = 0; i < n; ++i) {
        inside += reach(i) <= 0.1;
        far += reach(i) > 0.5;
    }
    for (Index p = 0; p < 4; ++p)
        for (const Index i : compact.rows(p, lower.data(), upper.data(), 3)) {
            found += reach(i) <= 0.1;
            far_found += reach(i) > 0.5;
        }
    assert_int_equal(found, inside);
    assert_true(far_found > 0 && far_found <= far / 10);
}

void faults_name_their_cause(void** /*state*/) {
    Generator generator(4);
    const Points points = Points::uneven(200, 2, generator);
    Dense<double> a = radial(points, [](double r) { return std::exp(-r); });
    Shared<double> shared{points, a, {0, 100, 200}};
    const std::array settings{on_one_thread(1e-3), on_one_thread(1e-4)};
    const auto disagree = [&](Network::Port& port) {
        return shared.create(port, H2_GENERAL, settings[port.process]);
    };
    assert_true(shared.network.run(disagree) == std::vector<h2_status_t>(2, H2_ERR_ARGUMENT));
    assert_true(shared.network.ports[0].error.find("the tolerance is 0.001 on process 0") !=
                std::string::npos);

    a(150, 150) = NAN;
    const std::vector<h2_status_t> statuses =
        shared.network.run([&](Network::Port& port) { return shared.create(port, H2_GENERAL, settings[0]); });
    const auto failed = std::ranges::find(statuses, H2_ERR_NOT_FINITE);
    assert_true(failed != statuses.end());
    assert_true(shared.network.ports[failed - statuses.begin()].error.find("row 150 and column 150") !=
                std::string::npos);
}

}  // namespace

int main() {
    const CMUnitTest tests[] = {
        for_both_scalars(products_keep_the_tolerance), cmocka_unit_test(kinks_and_jumps_are_found),
        cmocka_unit_test(few_and_equal_points_are_shared),
        cmocka_unit_test(compact_subdomains_stay_and_send_little), cmocka_unit_test(faults_name_their_cause)};
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
