#pragma once

#include <vector>

#include "agent/model/gains.hpp"
#include "agent/model/generator.hpp"
#include "coordinator/model/graph.hpp"

namespace merit {

/// The largest ν₁, up to that of `gains`, at which the whole step (h = 1) is stable on `graph`
/// with a margin. That depends on which units are free to move, so it is checked at `load_mw` and
/// all along the merit order; in a large fleet, at a sample of its prices. `load_shares` says how
/// the units know the load, and adds up to 1.
double stable_nu1(const std::vector<const Generator*>& generators, const Graph& graph,
                  const Gains& gains, double load_mw, const std::vector<double>& load_shares);

}  // namespace merit
