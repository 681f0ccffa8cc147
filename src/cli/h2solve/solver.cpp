#include "cli/h2solve/solver.hpp"

#include <algorithm>
#include <cmath>

#include "cli/h2solve/stop.hpp"
#include "cli/text_file.hpp"

namespace h2::cli {
namespace {

/// What a matrix may differ from its adjoint by, and still get Cholesky.
constexpr double rounding = 1e-12;
/// An iteration is slow if one round of steps divides the residual by less than `least_gain`.
constexpr Index steps_per_round = 25;
constexpr double least_gain = 1e4;
constexpr double tightening = 100, tightest = 1e-14;

Handle<h2_options_t> make_options(const Request& request, ProgressBar& bar) {
    const h2_progress_fn show = [](void* user, const char* phase, double fraction) {
        static_cast<ProgressBar*>(user)->show(phase, fraction);
        return 0;
    };
    auto options = create<h2_options_t>(h2_options_create);
    check(h2_options_set_index_base(options.get(), 1));
    check(h2_options_set_threads(options.get(), request.threads));
    check(h2_options_set_progress(options.get(), show, &bar));
    if (request.leaf_size > 0) check(h2_options_set_leaf_size(options.get(), request.leaf_size));
    return options;
}

class Solver {
public:
    Solver(const System& system, const Request& request, ProgressBar& bar)
        : system_(system),
          request_(request),
          bar_(bar),
          options_(make_options(request, bar)),
          asymmetry_(system.a.distance_from_hermitian()) {}

    /// Each method is more general, and dearer, than those before it.
    Solution run() && {
        if (asymmetry_ <= rounding && succeeds(Method::cholesky)) return std::move(solution_);
        if (!system_.a.has_zero_on_diagonal() && succeeds(Method::lu)) return std::move(solution_);
        if (succeeds(Method::matched_lu)) return std::move(solution_);
        throw Stop(*last_failure_);
    }

private:
    bool succeeds(Method method) {
        try {
            solve_by(method);
            return true;
        } catch (const Failure& failure) {
            const std::string_view message = failure.what();
            const std::string_view cause = message.substr(before(message, ' ').size() + 1);
            if (failure.status == H2_ERR_NOT_FINITE)
                stop(Exit::no_convergence, "the numbers leave the range of double precision: ", cause);
            if (failure.status != H2_ERR_NOT_POSITIVE && failure.status != H2_ERR_NOT_SYMMETRIC &&
                failure.status != H2_ERR_SINGULAR)
                throw;
            last_failure_.emplace(Exit::singular,
                                  join("the matrix is singular, or needs more pivoting than this "
                                       "--leaf-size allows\n  (LU says: ",
                                       cause, ")"));
            return false;
        }
    }

    void solve_by(Method method) {
        solution_.factored.reset();
        solution_.x.clear();
        solution_.residual = 0;
        {
            const Timed timed(solution_.seconds.clustering);
            solution_.factored.emplace(system_, method, asymmetry_ == 0, options_.get());
        }
        factor(method, request_.tolerance);
        for (const Vector& b : system_.rhs) solution_.x.push_back(solve_for(b));
    }

    void factor(Method method, double tolerance) {
        const Timed timed(solution_.seconds.factoring);
        solution_.trials.push_back({method, tolerance});
        check(h2_options_set_tolerance(options_.get(), tolerance));
        solution_.factored->factor(options_.get());
    }

    /// Iterative refinement, with a round of CG or GMRES for each correction.
    Vector solve_for(const Vector& b) {
        Vector x(b.size());
        Residual now = system_.a.residual(b, x);
        while (now.relative > request_.residual) {
            const double before = now.relative;
            improve(b, x, now);
            if (now.relative <= std::max(request_.residual, before / least_gain)) continue;
            if (now.relative > now.floor)
                tighten(now);
            else if (now.relative > before / 2)
                give_up(now, "rounding x to double precision causes about as much");
        }
        solution_.residual = std::max(solution_.residual, now.relative);
        return x;
    }

    /// Leaves x as it is unless a round lowers the residual.
    void improve(const Vector& b, Vector& x, Residual& now) {
        const Timed timed(solution_.seconds.iterating);
        const double digits = std::log(now.relative) / std::log(request_.residual);
        bar_.show("iteration", (static_cast<double>(solution_.x.size()) + digits) /
                                   static_cast<double>(system_.rhs.size()));
        const double rtol = std::min(0.1, request_.residual / now.relative / 2);
        Vector y = solution_.factored->iterate(now.r, rtol, steps_per_round, solution_.trials.back().steps);
        std::transform(x.begin(), x.end(), y.begin(), y.begin(), std::plus());
        Residual next = system_.a.residual(b, y);
        if (next.relative < now.relative) x = std::move(y), now = std::move(next);
    }

    void tighten(const Residual& now) {
        const Trial last = solution_.trials.back();
        if (last.tolerance < 2 * tightest) give_up(now, "the tightest factorization does not lower it");
        factor(last.method, std::max(last.tolerance / tightening, tightest));
    }

    [[noreturn]] void give_up(const Residual& now, const char* why) const {
        stop(Exit::no_convergence, "the residual stays at ", now.relative, ", above the goal of ",
             request_.residual, ": ", why,
             ". The matrix is too ill-conditioned for this goal; raise --residual");
    }

    const System& system_;
    const Request& request_;
    ProgressBar& bar_;
    Handle<h2_options_t> options_;
    double asymmetry_;
    Solution solution_;
    std::optional<Stop> last_failure_;
};

}  // namespace

Solution solve(const System& system, const Request& request, ProgressBar& bar) {
    return Solver(system, request, bar).run();
}

}  // namespace h2::cli
