#pragma once

#include <string>
#include <vector>

#include "coordinator/cli/commands.hpp"

namespace merit {

/// One of the --laws of `merit compare`.
struct Entrant {
  std::string name;                 ///< as given, such as "admm:step=5"
  std::vector<Override> overrides;  ///< that make it the scenario's law
  bool has_own_settings = false;
};

/// Loads each law, so that a bad name or file is an InputError before anything runs.
std::vector<Entrant> read_entrants(const std::vector<std::string>& names,
                                   const ScenarioOptions& options, const Scenario& base);

}  // namespace merit
