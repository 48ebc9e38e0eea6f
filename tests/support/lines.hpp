#pragma once

#include <string>

#include "tests/support/simulation.hpp"

namespace merit {

/// A case with its lines' limits kept, and outputs that follow at once.
Scenario congested(const std::string& name, Settings settings = {});

/// The lines that bind, as "6 12".
std::string binding_numbers(const Result& result);

// Each of these strikes a case once it has settled.

/// The load falls by 5% too, so that the price must move even if the keeper produced nothing.
Scenario with_crash_of_dearest_lines_keeper(Scenario scenario);
/// Of the lines that bind, the dearest that the grid can do without; else the fullest of the
/// others.
Scenario with_outage(Scenario scenario);
/// It also gets turbines, and ramps of each unit's rating in a minute.
Scenario with_load_step_on_machines(Scenario scenario);

}  // namespace merit
