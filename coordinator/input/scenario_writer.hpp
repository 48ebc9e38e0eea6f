#pragma once

#include <string>

#include "coordinator/model/scenario.hpp"

namespace merit {

/// A scenario file that names no other file, and reads back as the same experiment.
std::string scenario_toml(const Scenario& scenario);

/// The part that can be played on a deployment: all but the fleet and its algorithm.
std::string script_toml(const Scenario& scenario);

}  // namespace merit
