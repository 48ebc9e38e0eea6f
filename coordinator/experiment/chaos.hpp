#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "coordinator/analysis/plan.hpp"
#include "coordinator/experiment/chaos_machines.hpp"
#include "coordinator/experiment/fleet.hpp"

namespace merit {

using FleetMaker = std::function<std::unique_ptr<Fleet>(const Plan&)>;

struct ChaosFailure {
  std::string cause;
  Scenario scenario;  ///< with every fault removed that the failure does not need
};

/// Plays `scenario`, and returns the first of its expectations that it fails, if any.
std::optional<std::string> find_fault_in(const Scenario& scenario, const FleetMaker& make_fleet);

/// Draws a fleet and faults from `seed`, and holds the run to the guarantees of docs/faults.md.
std::optional<ChaosFailure> try_chaos_seed(std::uint64_t seed, const FleetMaker& make_fleet,
                                           const std::shared_ptr<const LawChoice>& law = {},
                                           ChaosGrids grids = ChaosGrids::none);

}  // namespace merit
