// The columns of a saved layered factor.
#pragma once

#include "layered/layers.hpp"
#include "storage/reader.hpp"
#include "storage/writer.hpp"

namespace h2::storage {

/// Without D.
template <class T>
void write_layers(Writer& out, const layered::Layers<T>& layers);

template <class T>
layered::Layers<T> read_layers(Reader& in, const TreePtr& tree, Method method);

}  // namespace h2::storage
