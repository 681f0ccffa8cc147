// The body of a saved factor.
#pragma once

#include "factor/factor.hpp"
#include "storage/reader.hpp"
#include "storage/writer.hpp"

namespace h2::storage {

template <class T>
void write_factor(Writer& out, const Factor<T>& f);

/// The same numbers in the same order of blocks, so that it solves bit for bit alike.
template <class T>
FactorPtr<T> read_factor(Reader& in);

}  // namespace h2::storage
