#pragma once

#include <vector>

#include "agent/model/settings.hpp"
#include "coordinator/model/scenario.hpp"

namespace merit {

/// A scenario turned into what each agent is told.
struct Plan {
  /// With negotiated gains, the numbers are those that the whole fleet will agree on.
  Algorithm algorithm;
  Graph graph;  ///< with the weights that the dynamics use
  std::vector<AgentSettings> agents;
  Adjacency neighbours;  ///< the units behind each agent's `neighbours`, in the same order

  /// The real time that one unit of the algorithm's time takes, with no delay.
  [[nodiscard]] double time_unit_s() const {
    return algorithm.mode == GainMode::fixed ? 1 : algorithm.tick_s;
  }
};

Plan plan_fleet(const Scenario& scenario);

FleetTraits traits_of(const std::vector<Unit>& units, const Graph& graph);
std::vector<const Generator*> generators_of(const std::vector<Unit>& units);

}  // namespace merit
