#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "coordinator/model/scenario.hpp"

namespace merit {

/// Why `action` cannot happen to a unit in `state`; empty if it can.
std::string_view objection_to(Action action, UnitState state);

/// Follows the units through a list of events, without running anything.
class UnitStates {
 public:
  explicit UnitStates(const Scenario& scenario);

  /// Events must come in order of time. Returns the objection to one that cannot happen.
  std::string_view follow(const Event& event);
  [[nodiscard]] const std::vector<UnitState>& all() const { return states_; }

 private:
  const Scenario& scenario_;
  std::vector<UnitState> states_;
  std::vector<std::uint64_t> wake_tick_;
};

}  // namespace merit
