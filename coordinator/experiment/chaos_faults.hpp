#pragma once

#include <vector>

#include "coordinator/model/scenario.hpp"

namespace merit {

/// Random events for a fleet that has settled by `settled_s`, in order of time. Some may not fit
/// their unit's state.
std::vector<Event> draw_faults(const Scenario& fleet, double settled_s);

/// The fleet with those faults that fit, and then the least after which an optimum is promised:
/// partitions end, links and units return only while the rest cannot reach each other, and under
/// `hold` without feedback the dead are declared tripped. Loss, delay and the moving load stay.
Scenario with_faults(Scenario fleet, const std::vector<Event>& faults);

}  // namespace merit
