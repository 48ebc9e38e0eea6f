#pragma once

#include <string>
#include <vector>

#include "coordinator/cli/commands.hpp"

namespace merit {

/// One of the --laws of `merit compare`.
struct Entrant {
  std::string name;                 ///< its label, or else as given, such as "admm:step=5"
  std::vector<Override> overrides;  ///< that make it the scenario's law
  bool may_be_tuned = false;        ///< it is a baseline, and was given no step
};

/// Loads each law, so that a bad name or file is an InputError before anything runs.
std::vector<Entrant> read_entrants(const std::vector<std::string>& names,
                                   const ScenarioOptions& options, const Scenario& base);

}  // namespace merit
