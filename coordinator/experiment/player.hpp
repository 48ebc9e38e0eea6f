#pragma once

#include <functional>
#include <vector>

#include "coordinator/analysis/plan.hpp"
#include "coordinator/experiment/director.hpp"
#include "coordinator/experiment/fleet.hpp"
#include "coordinator/experiment/result.hpp"
#include "coordinator/model/scenario.hpp"

namespace merit {

struct PlayOptions {
  bool keeps_trace = false;
  Metering metering = Metering::by_scenario;
  bool carries_on = false;  ///< from the weather and the charge that the agents last knew
  const BusLoads* bus_loads = nullptr;  ///< where the load is, if others than the run decide that
  /// Sees every tick, with the record so far. Returning false interrupts the run.
  std::function<bool(const Snapshot&, const Result&, const Director&)> watch;
  /// Asked every tick for events made by hand, which happen at once.
  std::function<std::vector<Event>()> improvise;
  /// Told of each of the scenario's own events, just before it happens.
  std::function<void(const Event&)> announce;
  /// Asked at every tick before the run starts. Returning false starts it at once.
  std::function<bool()> keeps_warming_up;
};

/// Plays a scenario against any fleet, records it and judges it.
Result play(const Scenario& scenario, const Plan& plan, Fleet& fleet,
            const PlayOptions& options = {});

/// The scenario with the events that happened until `t_s` in place of its own, to replay them.
Scenario as_played(Scenario scenario, const std::vector<EventOutcome>& events, double t_s);

}  // namespace merit
