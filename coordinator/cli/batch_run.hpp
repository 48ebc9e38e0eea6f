#pragma once

#include <string>

#include "coordinator/experiment/result.hpp"
#include "coordinator/fleet/simulator_options.hpp"
#include "coordinator/model/scenario.hpp"

// One simulated run among the many of a sweep or a comparison.
namespace merit {

/// All that decides the run, so that an edited file is never half reused. Stored journals hold its
/// hash.
std::string run_identity(const Scenario& scenario);

Result simulate_until_interrupted(const Scenario& scenario, SimulatorOptions simulator = {},
                                  bool keeps_trace = false);

}  // namespace merit
