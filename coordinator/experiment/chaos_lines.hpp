#pragma once

#include <vector>

#include "coordinator/experiment/chaos_machines.hpp"

namespace merit {

/// Gives a drawn fleet congested lines, a matrix of losses or both. It too has a generator of its
/// own.
void draw_lines_and_losses(Scenario& fleet, ChaosGrids grids);

/// Outages and new ratings to go among `faults`, in order of time. None splits the grid, whichever
/// of the others are left out.
std::vector<Event> with_line_faults(const Scenario& fleet, std::vector<Event> faults);

}  // namespace merit
