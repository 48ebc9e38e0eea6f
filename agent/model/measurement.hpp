#pragma once

#include <optional>
#include <vector>

#include "agent/model/interval.hpp"
#include "agent/model/line_terms.hpp"

namespace merit {

/// All that reaches an agent from its machine: what meters at that one unit could read. The
/// simulated grid and a Modbus plant both give this, and both follow AgentStatus::setpoint_mw.
struct Measurement {
  std::optional<double> frequency_hz;
  std::optional<double> output_mw;
  std::optional<double> available_mw;  ///< by the sun or the wind
  std::optional<double> energy_mwh;    ///< in its battery
  std::optional<Interval> reach_mw;    ///< the outputs that a failing plant can be counted on for
  /// The simulated grid has yet to start, so the set-point may jump and the trim is forgotten.
  bool is_settling = false;
  bool is_of_plant = false;
  std::uint32_t age_ticks = 0;  ///< since a grid sent it; 0 in lock-step
  std::optional<LossReading> losses;
  std::vector<LineReading> lines;  ///< in the order of their places
};

}  // namespace merit
