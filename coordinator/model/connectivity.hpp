#pragma once

#include <cstddef>

#include "coordinator/model/graph.hpp"

namespace merit {

/// Whether an undirected graph stays connected when any `failures` vertices are removed.
/// Takes close to linear time on a well-connected graph.
bool survives_failures(const Adjacency& graph, std::size_t failures);

}  // namespace merit
