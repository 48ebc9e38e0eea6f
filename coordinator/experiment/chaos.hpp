#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "coordinator/analysis/plan.hpp"
#include "coordinator/experiment/fleet.hpp"

namespace merit {

using FleetMaker = std::function<std::unique_ptr<Fleet>(const Plan&)>;

struct ChaosFailure {
  std::string cause;
  Scenario scenario;  ///< with every fault removed that the failure does not need
};

/// Plays `scenario`. Throughout, state must be finite and set-points within limits; at the end
/// the dispatch must be optimal. Returns what went wrong, if anything.
std::optional<std::string> find_fault_in(const Scenario& scenario, const FleetMaker& make_fleet);

/// Draws a fleet and faults from `seed`, and tries them.
std::optional<ChaosFailure> try_chaos_seed(std::uint64_t seed, const FleetMaker& make_fleet);

}  // namespace merit
