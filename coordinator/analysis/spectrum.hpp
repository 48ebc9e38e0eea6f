#pragma once

#include "coordinator/model/graph.hpp"

namespace merit {

/// λ₂(L+Lᵀ). That matrix can be indefinite on an unbalanced graph, so this is the gap of the
/// symmetrised graph's Laplacian, which is the same on a balanced one. 0 for a single unit.
double lambda2(const Graph& graph);

/// λmax(LᵀL).
double lambda_max(const Graph& graph);

}  // namespace merit
