// Options and their setters.
#include "capi/arguments.hpp"

using namespace h2;
using namespace h2::capi;

h2_status_t h2_options_create(h2_options_t** out) {
    return create(__func__, out, [] { return Options{}; });
}

h2_status_t h2_options_set_tolerance(h2_options_t* options, double tolerance) {
    return guarded(__func__, [&] {
        require(tolerance > 0 && tolerance < 1, "tolerance is ", tolerance, "; it must lie between 0 and 1");
        open(options, "options").tolerance = std::max(tolerance, 1e-20);  // Thresholds must not underflow.
        options->value.is_tolerance_chosen = true;
    });
}

h2_status_t h2_options_set_residual(h2_options_t* options, double rtol) {
    return guarded(__func__, [&] {
        require(rtol >= 0 && rtol < 1, "rtol is ", rtol, "; it must be at least 0 and below 1");
        open(options, "options").residual_goal = rtol;
    });
}

h2_status_t h2_options_set_solves(h2_options_t* options, int64_t solves) {
    return guarded(__func__, [&] {
        require(solves > 0, "solves is ", solves, "; it must be positive");
        open(options, "options").solves = solves;
    });
}

h2_status_t h2_options_set_eta(h2_options_t* options, double eta) {
    return guarded(__func__, [&] {
        require(eta > 0 && is_finite(eta), "eta is ", eta, "; it must be positive and finite");
        open(options, "options").eta = eta;
    });
}

h2_status_t h2_options_set_leaf_size(h2_options_t* options, int32_t size) {
    return guarded(__func__, [&] {
        require(size > 0, "size is ", size, "; it must be positive");
        open(options, "options").leaf_size = size;
    });
}

h2_status_t h2_options_set_block_size(h2_options_t* options, int32_t size) {
    return guarded(__func__, [&] {
        require(size > 0, "size is ", size, "; it must be positive");
        open(options, "options").block_size = size;
    });
}

h2_status_t h2_options_set_checking(h2_options_t* options, int32_t checking) {
    return guarded(__func__, [&] {
        open(options, "options").checking =
            constant(checking, H2_CHECK_ALL, "checking", "H2_CHECK_LESS, H2_CHECK_USUAL or H2_CHECK_ALL");
    });
}

h2_status_t h2_options_set_threads(h2_options_t* options, int32_t threads) {
    return guarded(__func__, [&] { open(options, "options").threads = narrow(count(threads, "threads")); });
}

h2_status_t h2_options_set_index_base(h2_options_t* options, int32_t base) {
    return guarded(__func__,
                   [&] { open(options, "options").index_base = constant(base, 1, "base", "0 or 1"); });
}

h2_status_t h2_options_set_schedule(h2_options_t* options, int32_t schedule) {
    return guarded(__func__, [&] {
        open(options, "options").schedule = static_cast<Schedule>(
            constant(schedule, H2_FASTEST, "schedule", "H2_ACCUMULATED, H2_EAGER, H2_LAYERED or H2_FASTEST"));
        options->value.is_schedule_chosen = true;
    });
}

h2_status_t h2_options_set_error_control(h2_options_t* options, int32_t control) {
    return guarded(__func__, [&] {
        open(options, "options").error_control = static_cast<ErrorControl>(
            constant(control, H2_BLOCK_RELATIVE, "control", "H2_NORMWISE or H2_BLOCK_RELATIVE"));
    });
}

h2_status_t h2_options_set_progress(h2_options_t* options, h2_progress_fn progress, void* user) {
    return guarded(__func__, [&] {
        open(options, "options").progress = progress;
        options->value.progress_user = user;
    });
}

h2_status_t h2_options_set_concurrent_callbacks(h2_options_t* options, int32_t allowed) {
    return guarded(__func__, [&] { open(options, "options").concurrent_callbacks = allowed != 0; });
}

h2_status_t h2_options_set_profiling(h2_options_t* options, int32_t on) {
    return guarded(__func__, [&] { open(options, "options").profiling = on != 0; });
}

h2_status_t h2_last_profile(double* work, double* critical_path) {
    return guarded(__func__, [&] {
        if (work != nullptr) *work = Team::last_profile().work;
        if (critical_path != nullptr) *critical_path = Team::last_profile().span;
    });
}

h2_status_t h2_last_simulated_time(double* seconds) {
    return guarded(__func__, [&] {
        require(seconds != nullptr, "seconds is NULL");
        *seconds = Team::last_profile().simulated;
    });
}

void h2_options_destroy(h2_options_t* options) { delete options; }
