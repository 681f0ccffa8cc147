// The small matrices of a saved factor: by columns whatever their layout in memory, and in their precision.
#pragma once

#include "dense/stored.hpp"
#include "storage/reader.hpp"
#include "storage/writer.hpp"

namespace h2::storage {

/// Without the shape.
template <class T>
void write_stored(Writer& out, const Stored<T>& a);

template <class T>
Stored<T> read_stored(Reader& in, Arena& arena, Index rows, Index cols, const char* what);
template <class T>
Stored<T> read_stored_triangle(Reader& in, Arena& arena, Index n);

}  // namespace h2::storage
