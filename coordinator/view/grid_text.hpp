#pragma once

#include <string>
#include <vector>

#include "coordinator/experiment/result.hpp"

namespace merit {

/// The terminal's lines on frequency, curtailment and batteries; empty if there are none.
std::string grid_text(const Scenario& scenario, const Result& result);

/// What a reader must know of the grid to believe the figures.
std::vector<std::string> remarks_on_grid(const Scenario& scenario, const Result& result);

}  // namespace merit
