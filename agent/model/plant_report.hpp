#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "agent/model/interval.hpp"

// What a unit tells its plant, and what the plant says back. No kind of device shows through.
namespace merit {

struct PlantOrder {
  enum class Kind : std::uint8_t { leave_alone, follow, stop };
  Kind kind = Kind::leave_alone;
  double setpoint_mw = 0;  ///< to follow
};

/// Of several that apply, the last is reported.
enum class PlantCondition : std::uint8_t {
  ok,
  starting,     ///< not yet asked
  unavailable,  ///< the device says so itself
  bad_reading,
  lagging,
  refusing,
  silent,
  // Only a coordinator says these, of an agent that does not answer, and of one that has stopped.
  unknown,
  not_driven,
};

constexpr std::string_view name_of(PlantCondition condition) {
  constexpr std::array<std::string_view, 9> kNames{"ok",          "starting", "unavailable",
                                                   "bad reading", "lagging",  "refusing",
                                                   "silent",      "unknown",  "not driven"};
  return kNames[static_cast<std::size_t>(condition)];
}

struct PlantReport {
  PlantCondition condition = PlantCondition::starting;
  std::string state = "not reached yet";  ///< "ok", or what is wrong
  bool is_present = false;                ///< the unit belongs in the fleet
  bool is_following = false;              ///< it produces what the dispatch counts on
  bool is_stale = false;                  ///< its output cannot be read now
  // The last good values, which outlast a fault.
  std::optional<double> written_mw;
  std::optional<double> measured_mw;
  std::optional<double> load_mw;
  /// The outputs that the device can be counted on for, if not all within the unit's limits.
  std::optional<Interval> reach_mw;
  bool is_stopped = false;  ///< it produces nothing, as far as can be seen
  bool is_stuck = false;    ///< told to stop, it has come no nearer for the length of its patience
  std::optional<double> frequency_hz;  ///< none while it cannot be read

  /// The device has called itself unavailable, even if it then fails to stop.
  [[nodiscard]] bool is_withdrawn() const {
    const bool fails_to_stop = !is_present && (condition == PlantCondition::lagging ||
                                               condition == PlantCondition::refusing);
    return condition == PlantCondition::unavailable || fails_to_stop;
  }
  /// What it adds to the balance. A silent device whose unit is out is taken to have tripped.
  [[nodiscard]] std::optional<double> output_mw() const {
    return condition == PlantCondition::silent && !is_present ? std::nullopt : measured_mw;
  }
};

}  // namespace merit
