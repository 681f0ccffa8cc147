// Where the layered schedule serves, and what happens where it does not.
#pragma once

#include "algebra/attempt.hpp"

namespace h2 {

/// Whether the options ask for layers, or leave the choice and layers are faster with the threads at hand. A
/// sparse matrix never gets them.
template <class T>
bool wants_layers(const AnyMatrix<T>& a, const Options& options);

/// As attempt(). It gives nothing if a pivot has to be replaced, which only triangles can undo.
template <class T>
std::optional<Attempt<T>> attempt_by_layers(const Prepared<T>& s, const Rule& rule, const Options& options);

/// For a caller that needs the blocks of its factor.
inline Options with_triangles(Options options) {
    if (options.schedule != Schedule::eager) options.schedule = Schedule::accumulated;
    return options;
}

/// For a caller that only solves, unless the user has chosen a schedule.
inline Options with_fastest_schedule(Options options) {
    if (!options.is_schedule_chosen) options.schedule = Schedule::fastest;
    return options;
}

/// Returns factorize(a, options). A pivot of the layers belongs to no row of A, so if they fail, triangles
/// get the last word.
template <class T, class Factorize>
FactorPtr<T> with_rows_to_blame(const AnyMatrix<T>& a, const Options& options, const Factorize& factorize) {
    try {
        return factorize(a, options);
    } catch (const Error& error) {
        const Status status = error.status();
        const bool is_about_pivots =
            status == Status::not_positive || status == Status::singular || status == Status::no_convergence;
        if (!is_about_pivots || !wants_layers(a, options)) throw;
    }
    return factorize(a, with_triangles(options));
}

}  // namespace h2
