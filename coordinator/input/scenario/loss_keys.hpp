#pragma once

#include "coordinator/input/scenario/sources.hpp"
#include "coordinator/input/units/unit_index.hpp"
#include "coordinator/model/scenario.hpp"

namespace merit {

/// Reads grid.losses: a file, or the numbers themselves. A scenario that is played has the losses
/// of the one that is `deployed`.
void read_losses(const Value& root, const UnitIndex& index, const Sources& sources,
                 const Scenario* deployed, Scenario& scenario, Notices& notices);

/// The table [grid.losses]; empty if there is none.
std::string losses_toml(const Scenario& scenario);

}  // namespace merit
