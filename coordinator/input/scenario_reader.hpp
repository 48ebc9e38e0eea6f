#pragma once

#include <string>
#include <vector>

#include "agent/config/input_error.hpp"
#include "coordinator/model/scenario.hpp"

namespace merit {

/// A scenario key set from the command line.
struct Override {
  std::string assignment;        ///< "network.loss=0.2"
  std::string option = "--set";  ///< what errors blame
};

/// `name` is a scenario, a MATPOWER case, a table of units or a built-in example.
Scenario read_scenario(const std::string& name, const std::vector<Override>& overrides,
                       Notices& notices);

}  // namespace merit
