#pragma once

#include "agent/config/value.hpp"
#include "coordinator/model/scenario.hpp"

namespace merit {

/// Each series starts at its own first row and has its own speed, as has a battery. This warns
/// where they would not play the same day together.
void doubt_timelines(const Value& root, const Scenario& scenario, Notices& notices);

}  // namespace merit
