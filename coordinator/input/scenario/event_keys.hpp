#pragma once

#include <vector>

#include "agent/config/value.hpp"
#include "coordinator/input/units/unit_index.hpp"
#include "coordinator/model/scenario.hpp"

namespace merit {

/// Refuses a `limits` event that the unit cannot follow. `limits` are those that it then has.
void check_limits(const Scenario& scenario, const Event& event, const LimitChange& limits);

/// Reads events against the units, graph and load of `scenario`.
class EventReader {
 public:
  EventReader(const Scenario& scenario, const UnitIndex& index);

  /// One event's table, whose `at` is optional here.
  [[nodiscard]] Event read_event(const Value& table) const;
  /// All [[event]] tables in order of time. Refuses one that its unit's state rules out.
  [[nodiscard]] std::vector<Event> read_events(const Value& root) const;
  /// [network] and each [[network.link]].
  [[nodiscard]] std::vector<NetworkChange> read_network(const Value& root) const;

 private:
  [[nodiscard]] LinkChoice read_link(const Value& table) const;
  [[nodiscard]] NetworkChange read_change(const Value& table) const;
  [[nodiscard]] std::vector<std::size_t> read_side(const Value& list) const;
  [[nodiscard]] static LimitChange read_limits(const Value& table);

  const Scenario& scenario_;
  const UnitIndex& index_;
  Adjacency listeners_;
};

}  // namespace merit
