// The body of a saved matrix.
#pragma once

#include "matrix/any_matrix.hpp"
#include "storage/reader.hpp"
#include "storage/writer.hpp"

namespace h2::storage {

template <class T>
void write_matrix(Writer& out, const AnyMatrix<T>& a);

/// The same matrix in the same form, bit for bit. Cost: linear in the size of the file.
template <class T>
AnyMatrix<T> read_matrix(Reader& in);

}  // namespace h2::storage
