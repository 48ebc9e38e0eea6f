#pragma once

#include "agent/config/value.hpp"
#include "coordinator/input/units/unit_index.hpp"
#include "coordinator/model/scenario.hpp"

namespace merit {

/// Each series starts at its own first row and has its own speed, as has a battery. This warns
/// where they would not play the same day together.
void doubt_timelines(const Value& root, const Scenario& scenario, const UnitIndex& index,
                     Notices& notices);

}  // namespace merit
