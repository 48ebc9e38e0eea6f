#pragma once

#include <cstdint>

#include "coordinator/model/scenario.hpp"

namespace merit {

/// Which of chaos's fleets get machines. With `some`, some also get lines or losses; `congested` is
/// the same, but that all small fleets get lines.
enum class ChaosGrids : std::uint8_t { none, some, all, congested };

/// Gives a drawn fleet a grid, ramps, a battery or several of these. It has a generator of its own,
/// so a fleet that gets none is the one that its seed has always drawn.
void draw_machines(Scenario& fleet, ChaosGrids grids);

}  // namespace merit
