#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <optional>
#include <string_view>
#include <vector>

#include "agent/config/input_error.hpp"
#include "agent/model/machine.hpp"
#include "agent/wire/link_shim.hpp"
#include "coordinator/model/transmission.hpp"

namespace merit {

/// A scenario key that sets one field of LinkFaults.
struct FaultKey {
  std::string_view name;
  double LinkFaults::*field;
  Interval allowed;
};

inline constexpr std::array<FaultKey, 6> kFaultKeys{{
    {"loss", &LinkFaults::loss, {0, 1}},
    {"burst", &LinkFaults::burst, {1, 1e6}},
    {"delay", &LinkFaults::delay_s, {0, 60}},
    {"jitter", &LinkFaults::jitter_s, {0, 60}},
    {"duplicate", &LinkFaults::duplicate, {0, 1}},
    {"reorder", &LinkFaults::reorder, {0, 1}},
}};

/// The link from → to, and with `both` also the one back.
struct LinkChoice {
  std::size_t from = 0;
  std::size_t to = 0;
  bool both = false;

  bool operator==(const LinkChoice&) const = default;
};

/// New values for some of kFaultKeys, on one link or on all.
struct NetworkChange {
  std::optional<LinkChoice> link;
  std::array<std::optional<double>, kFaultKeys.size()> values;

  [[nodiscard]] bool sets(double LinkFaults::*field) const {
    for (std::size_t key = 0; key < values.size(); ++key) {
      if (values[key] && kFaultKeys[key].field == field) return true;
    }
    return false;
  }
  [[nodiscard]] bool is_clean() const {
    for (std::size_t key = 0; key < values.size(); ++key) {
      if (values[key] && values[key] != LinkFaults{}.*kFaultKeys[key].field) return false;
    }
    return true;
  }
};

enum class Action : std::uint8_t {
  load,
  leave,
  join,
  crash,
  restart,
  pause,
  trip,
  clock,
  cut,
  mend,
  partition,
  heal,
  network,
  limits,
  line
};

inline constexpr std::array<std::string_view, 15> kActionNames{
    "load", "leave", "join",      "crash", "restart", "pause",  "trip", "clock",
    "cut",  "mend",  "partition", "heal",  "network", "limits", "line"};

constexpr std::string_view name_of(Action action) {
  return kActionNames[static_cast<std::size_t>(action)];
}

constexpr bool is_one_of(Action action, std::initializer_list<Action> actions) {
  return std::find(actions.begin(), actions.end(), action) != actions.end();
}

constexpr bool starts_or_stops_unit(Action action) {
  return is_one_of(action, {Action::leave, Action::join, Action::crash, Action::restart});
}

constexpr bool acts_on_unit(Action action) {
  return starts_or_stops_unit(action) ||
         is_one_of(action, {Action::pause, Action::trip, Action::clock, Action::limits});
}

constexpr bool acts_on_links(Action action) {
  return !is_one_of(action, {Action::load, Action::line}) && !acts_on_unit(action);
}

/// Whether it lasts until it is undone.
constexpr bool is_standing_fault(Action action) {
  return is_one_of(action, {Action::clock, Action::limits, Action::line}) || acts_on_links(action);
}

/// Which fields apply depends on the action.
struct Event {
  double at_s = 0;
  Action action = Action::load;
  double mw = 0;
  std::size_t unit = 0;
  double seconds = 0;     ///< of a pause
  double rate = 1;        ///< of a clock
  bool is_quiet = false;  ///< of a crash: the host falls silent, and closes no connection
  LinkChoice link;
  std::vector<std::size_t> units;  ///< one side of a partition
  NetworkChange network;
  Place place;
  std::optional<std::size_t> bus;  ///< of a load: the unit whose own it is, if it is not the total
  LimitChange limits;              ///< with neither, the unit has its own again
  std::size_t line = 0;
  LineChange line_change;
};

enum class UnitState : std::uint8_t {
  active,
  paused,
  left,
  crashed,
  unknown,  ///< of a deployment's agent that says nothing, but is not known to have ended
};

constexpr std::string_view name_of(UnitState state) {
  constexpr std::array<std::string_view, 5> kNames{"active", "paused", "left", "crashed",
                                                   "unknown"};
  return kNames[static_cast<std::size_t>(state)];
}

/// A paused controller's generator keeps its last set-point.
constexpr bool produces(UnitState state) {
  return state == UnitState::active || state == UnitState::paused;
}

constexpr UnitState state_after(Action action, UnitState before) {
  if (action == Action::leave) return UnitState::left;
  if (action == Action::crash) return UnitState::crashed;
  if (action == Action::pause) return UnitState::paused;
  return action == Action::join || action == Action::restart ? UnitState::active : before;
}

}  // namespace merit
