#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <vector>

#include "coordinator/model/bus_loads.hpp"
#include "coordinator/model/standing_faults.hpp"

namespace merit {

/// All that has been asked of a deployment since it was last taken down.
struct Record {
  static constexpr std::size_t kMostRecent = 100;

  bool is_down = false;
  std::optional<double> load_mw;  ///< nothing while the agents' own files decide
  BusLoads buses;
  /// For each unit that is not to be active: the leave, crash or pause that says so.
  std::map<std::size_t, Event> absences;
  std::set<std::size_t> tripped;
  StandingFaults faults;
  /// While a scenario is played: the faults that others set meanwhile, which outlast it.
  std::optional<StandingFaults> faults_after_play;

  std::uint64_t events_so_far = 0;
  std::vector<Event> recent;  ///< the last of those, for commands that follow the record

  /// The load of one bus needs the scenario, so Attachment::enter() sees to loads.
  void apply(const Event& event);
  [[nodiscard]] UnitState state_of(std::size_t unit) const;
  /// The members and the faults, as few events.
  [[nodiscard]] std::vector<Event> standing_events(const Graph& graph) const;
  /// Those that came after the first `count`, as far as they are still kept.
  [[nodiscard]] std::vector<Event> events_after(std::uint64_t count) const;
};

}  // namespace merit
