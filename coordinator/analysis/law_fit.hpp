#pragma once

#include <string>

#include "coordinator/model/scenario.hpp"

// Fits a law other than dac+L∂ to a fleet. The law must be loaded.
namespace merit {

/// Why the law cannot take the case; empty if it can.
std::string objection_to_law(const Scenario& scenario);

/// Gives a baseline that has no step one that is worked out from all costs and the graph.
void give_default_step(Scenario& scenario);

/// Multiplies a baseline's step, and keeps three digits, so that it can be typed again.
void scale_step(Scenario& scenario, double factor);

}  // namespace merit
