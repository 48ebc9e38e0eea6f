#pragma once

#include "coordinator/experiment/result.hpp"
#include "coordinator/model/scenario.hpp"

namespace merit {

/// Simulates a scenario, and counts what real agents would have sent. An interrupt ends it early.
Result simulate_and_count(const Scenario& scenario, bool keeps_trace);

}  // namespace merit
