#pragma once

#include <string>
#include <vector>

#include "agent/config/input_error.hpp"
#include "coordinator/input/file/account.hpp"
#include "coordinator/model/scenario.hpp"

namespace merit {

/// A scenario key set from the command line.
struct Override {
  std::string assignment;        ///< "network.loss=0.2"
  std::string option = "--set";  ///< what errors blame
};

/// `name` is a scenario, a MATPOWER case, a table of units or a built-in example. If it is to
/// be played on a `deployed` fleet it may leave out the units, and takes all about them from there.
Scenario read_scenario(const std::string& name, const std::vector<Override>& overrides,
                       Notices& notices, const Scenario* deployed = nullptr);
/// The same, with an account of each file. They are kept, as far as they got, if one is refused.
Scenario read_scenario(const std::string& name, const std::vector<Override>& overrides,
                       Notices& notices, Accounts& accounts);
/// Only its [algorithm], whatever else is wrong with it.
Scenario read_algorithm_of(const std::string& name, const std::vector<Override>& overrides,
                           Notices& notices);

}  // namespace merit
