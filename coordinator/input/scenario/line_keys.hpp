#pragma once

#include "coordinator/input/units/unit_index.hpp"
#include "coordinator/model/scenario.hpp"

namespace merit {

/// Reads grid.bus and grid.line, where no case has given them, and refuses a grid on which flows
/// cannot be worked out. A scenario that is played has the lines of the one that is `deployed`.
void read_lines(const Value& root, const UnitIndex& index, const Scenario* deployed,
                Scenario& scenario, Notices& notices);

/// Fills in the line and its change.
void read_line_event(const Value& table, const Scenario& scenario, Event& event);
/// Refuses an event that would split the grid. `changes` are all that then stand.
void check_line_event(const Scenario& scenario, const Event& event, const LineChanges& changes);

/// Keys of [grid]; empty unless the lines' limits are kept.
std::string lines_toml(const Scenario& scenario);
std::string line_event_toml(const Event& event);

}  // namespace merit
