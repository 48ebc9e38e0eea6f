#pragma once

#include <cstdint>
#include <vector>

#include "coordinator/model/scenario.hpp"

namespace merit {

/// A random fleet, graph and settings, with no events.
Scenario draw_fleet(std::uint64_t seed);

/// Random events for that fleet, in order of time. Some may not fit their unit's state.
std::vector<Event> draw_faults(const Scenario& fleet);

/// The fleet with those faults that fit, and then the repairs after which it must reach the
/// optimum: links mended, and dead units restarted only if the rest cannot reach each other.
Scenario with_faults(Scenario fleet, const std::vector<Event>& faults);

}  // namespace merit
