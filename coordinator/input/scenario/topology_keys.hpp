#pragma once

#include <optional>

#include "coordinator/input/matpower/grid.hpp"
#include "coordinator/input/scenario/sources.hpp"
#include "coordinator/input/units/unit_index.hpp"

namespace merit {

/// Reads fleet.topology, and refuses one that is not strongly connected. Only a case has a `grid`.
Graph read_topology(const Value& fleet, const UnitIndex& index, const std::optional<Grid>& grid,
                    const Sources& sources, Notices& notices);

}  // namespace merit
