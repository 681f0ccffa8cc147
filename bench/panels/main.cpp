// Races this library against hmat-oss on boundary elements, at no larger an error.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <ctime>
#include <functional>
#include <numbers>
#include <numeric>
#include <random>

#include "machine.hpp"
#include "panels/contender.hpp"
#include "report.hpp"

namespace h2::bench {
namespace {

const char* const help = R"(Usage: bench/run panels [CASE[=TOLERANCE]...]

Cases: sphere, tight, double, graded, wire, stokes and helmholtz, which are the default; large, a cube of 60,492
panels; small, a cube of 768; and FILE.obj. docs/boundary-elements.md describes them and the method.
A tolerance replaces the search for ours. A mesh of 70,000 panels takes two minutes, mostly for the peer's LU.
)";

constexpr double residual = 1e-6, preconditioner_tolerance = 1e-2;
constexpr int true_rows = 128, test_vectors = 8, most_steps = 200, most_searches = 6, repeats = 2;

struct Race {
    std::string name;
    Layer layer;
    std::function<Mesh()> mesh;
    double epsilon = 1e-4;  ///< hmat-oss's
    double tolerance = 0;   ///< ours, or 0 if it is to be sought
};

const std::vector<Race> usual{{"sphere", Layer::single, [] { return sphere(30); }},
                              {"tight", Layer::single, [] { return sphere(30); }, 1e-8},
                              {"double", Layer::dipole, [] { return cube(30); }},
                              {"graded", Layer::single, [] { return cube(30, 3); }},
                              {"wire", Layer::single, [] { return wire(128, 40, 100); }},
                              {"stokes", Layer::stokeslet, [] { return sphere(17); }},
                              {"helmholtz", Layer::helmholtz, [] { return sphere(30); }}};

Race race_named(const std::string& name) {
    if (const std::size_t sign = name.rfind('='); sign != std::string::npos && !name.ends_with(".obj")) {
        Race race = race_named(name.substr(0, sign));
        race.tolerance = std::stod(name.substr(sign + 1));
        return race;
    }
    for (const Race& race : usual)
        if (race.name == name) return race;
    if (name == "large") return {name, Layer::single, [] { return cube(71); }};
    if (name == "small") return {name, Layer::single, [] { return cube(8); }};
    if (name.ends_with(".obj"))
        return {name.substr(name.rfind('/') + 1), Layer::single, [=] { return read_obj(name); }};
    throw std::invalid_argument("there is no case " + name + "; see bench/run panels --help");
}

double processor_seconds() { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; }

enum class Solve { none, plain, factored, either };

struct Outcome {
    double error = 0, build = 0, solve = 0;
    Index integrals = 0, peak = 0;
    Solve way = Solve::plain;
    double wait() const { return build + solve; }
};

template <class T>
class Judge {
public:
    using Values = std::vector<T>;
    using Compress = std::unique_ptr<Contender> (*)(BoundaryOperator&, double);

    explicit Judge(BoundaryOperator& a) : a_(a), n_(a.size()), vectors_(test_vectors, Values(n_)) {
        std::mt19937_64 generator;  // NOLINT(cert-msc*): every run is to see the same rows
        std::normal_distribution<double> normal;
        for (Values& x : vectors_) std::ranges::generate(x, [&] { return normal(generator); });
        std::vector<Index> all(n_);
        std::iota(all.begin(), all.end(), 0);
        std::ranges::sample(all, std::back_inserter(rows_), true_rows, generator);
        Values row(n_);
        for (const Index i : rows_) {
            BoundaryOperator::entries(&a, 1, &i, n_, all.data(), parts(row), 1);
            for (const Values& x : vectors_)
                truth_.push_back(std::inner_product(row.begin(), row.end(), x.begin(), T(0)));
        }
    }

    /// Solve::either takes the faster of plain and preconditioned GMRES.
    Outcome run(Compress compress, double tolerance, Solve way) {
        forget_peak();
        const Index before = resident_bytes();
        a_.integrals = 0;
        double start = processor_seconds();
        const std::unique_ptr<Contender> h = compress(a_, tolerance);
        Outcome outcome{.build = processor_seconds() - start, .integrals = a_.integrals};
        outcome.error = error_of(*h);
        if (way == Solve::none) return outcome;
        start = processor_seconds();
        outcome.solve = way != Solve::factored && gmres(*h, false) ? processor_seconds() - start : HUGE_VAL;
        outcome.peak = peak_bytes() - before;
        // A factorization could gain little over a quick solve.
        if (way == Solve::plain || outcome.solve < outcome.build / 8) return outcome;
        start = processor_seconds();
        h->factor(preconditioner_tolerance);
        if (!gmres(*h, true) || processor_seconds() - start > outcome.solve) return outcome;
        outcome.solve = processor_seconds() - start;
        outcome.way = Solve::factored;
        outcome.peak = peak_bytes() - before;
        return outcome;
    }

private:
    static double* parts(Values& x) { return reinterpret_cast<double*>(x.data()); }
    static T conjugate(T x) {
        if constexpr (std::is_same_v<T, double>)
            return x;
        else
            return std::conj(x);
    }
    static T dot(const Values& x, const Values& y) {
        return std::inner_product(x.begin(), x.end(), y.begin(), T(0), std::plus(),
                                  [](T a, T b) { return conjugate(a) * b; });
    }

    /// Of the sampled true rows, relative and in the Frobenius norm, as random vectors show it.
    double error_of(Contender& h) {
        double error = 0, size = 0;
        Values y(n_);
        for (int k = 0; k < test_vectors; ++k) {
            h.apply(parts(vectors_[k]), parts(y));
            for (Index i = 0; i < std::ssize(rows_); ++i) {
                error += std::norm(y[rows_[i]] - truth_[i * test_vectors + k]);
                size += std::norm(truth_[i * test_vectors + k]);
            }
        }
        return std::sqrt(error / size);
    }

    /// Runs the steps of GMRES for a smooth right-hand side, the same for both, and tells whether it
    /// converged.
    bool gmres(Contender& h, bool preconditioned) const {
        std::vector<Values> basis;
        std::vector<std::pair<T, T>> rotations;
        Values w(n_);
        for (Index i = 0; i < n_; ++i)
            w[i] = i % a_.block_size() == 0 ? 2 + std::sin(a_.panels[i / a_.block_size()].centroid[0]) : 0;
        double length = std::sqrt(std::abs(dot(w, w)));
        for (double rest = 1; rest > residual;) {
            if (basis.size() == most_steps) return false;
            for (T& x : w) x /= length;
            Values z = basis.emplace_back(w), column;
            if (preconditioned) h.solve(parts(z));
            h.apply(parts(z), parts(w));
            for (const Values& v : basis) {
                column.push_back(dot(v, w));
                for (Index i = 0; i < n_; ++i) w[i] -= column.back() * v[i];
            }
            length = std::sqrt(std::abs(dot(w, w)));
            T last = column[0];
            for (std::size_t k = 0; k < rotations.size(); ++k)
                last = rotations[k].first * column[k + 1] - rotations[k].second * last;
            const double radius = std::hypot(std::abs(last), length);
            rotations.emplace_back(last / radius, length / radius);
            rest *= length / radius;
        }
        return true;
    }

    BoundaryOperator& a_;
    Index n_;
    std::vector<Values> vectors_;
    std::vector<Index> rows_;
    Values truth_;  ///< each row times each vector
};

template <class T>
Cells run_race(const Race& race, BoundaryOperator& a) {
    Judge<T> judge(a);
    Outcome peer = judge.run(compress_by_hmat, race.epsilon, Solve::either);
    // The two libraries measure their tolerances differently, so ours is sought by the error that it gives.
    double tolerance = race.tolerance > 0 ? race.tolerance : race.epsilon;
    for (int search = 0; race.tolerance == 0 && search < most_searches; ++search) {
        const double excess = judge.run(compress_by_h2arith, tolerance, Solve::none).error / peer.error;
        if (excess <= 1 && (excess > 0.8 || search >= 2)) break;
        tolerance *= 0.92 / excess;
    }
    Outcome ours = judge.run(compress_by_h2arith, tolerance, Solve::either);
    for (int repeat = 1; repeat < repeats; ++repeat) {
        peer =
            std::ranges::min(peer, judge.run(compress_by_hmat, race.epsilon, peer.way), {}, &Outcome::wait);
        ours =
            std::ranges::min(ours, judge.run(compress_by_h2arith, tolerance, ours.way), {}, &Outcome::wait);
    }
    const auto both = [](const std::string& first, const std::string& second) {
        return first + " / " + second;
    };
    return {race.name,
            grouped(a.size()),
            scientific(tolerance),
            both(scientific(ours.error), scientific(peer.error)),
            both(grouped(ours.integrals / a.size()), grouped(peer.integrals / a.size())),
            fixed(ratio(ours.integrals, peer.integrals)),
            both(fixed(ours.wait()), fixed(peer.wait())),
            fixed(peer.wait() / ours.wait()),
            both(grouped(ours.peak >> 20), grouped(peer.peak >> 20))};
}

void run_races(const std::vector<Race>& races) {
    Request request;
    request.clock = Clock::cpu;
    print_machine(request);
    std::puts("Pairs are h2arith / hmat-oss. Integrals are per unknown.\n");
    const Table table({"     case", "     n", "tolerance", "            error", "    integrals", "ratio",
                       "      wait, s", "speed-up", "   peak, MB"});
    for (const Race& race : races) {
        BoundaryOperator a(race.mesh(), race.layer, 2 * std::numbers::pi);
        table.print(race.layer == Layer::helmholtz ? run_race<std::complex<double>>(race, a)
                                                   : run_race<double>(race, a));
    }
}

}  // namespace
}  // namespace h2::bench

int main(int argc, char** argv) {
    using namespace h2::bench;
    std::setvbuf(stdout, nullptr, _IOLBF, 0);
    try {
        std::vector<Race> races;
        for (const std::string& name : std::vector<std::string>(argv + 1, argv + argc)) {
            if (name == "--help") return std::fputs(help, stdout) < 0 ? 1 : 0;
            races.push_back(race_named(name));
        }
        limit_threads(1, argv);
        run_races(races.empty() ? usual : races);
        return 0;
    } catch (const std::exception& error) {
        std::fprintf(stderr, "h2panels: %s\n", error.what());
        return 1;
    }
}
