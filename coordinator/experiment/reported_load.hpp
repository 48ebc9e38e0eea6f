#pragma once

#include <optional>
#include <vector>

#include "coordinator/experiment/fleet.hpp"

namespace merit {

/// The fleet's load as its agents and their plants know it. `last_mw` stands in for a part that
/// none reports.
double reported_load_mw(const std::vector<std::optional<double>>& shares,
                        const std::vector<UnitState>& states,
                        const std::vector<UnitReading>& readings, double last_mw);

}  // namespace merit
