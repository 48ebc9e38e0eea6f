#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <vector>

#include "agent/model/interval.hpp"

namespace merit {

class PowerFlow;

struct MachineState {
  double setpoint_mw = 0;
  double output_mw = 0;
  Interval limits_mw;         ///< by events, the weather and its charge
  double available_mw = NAN;  ///< by its profile, if it has one
  double energy_mwh = NAN;    ///< in its battery, if it has one

  /// What the sun or the wind would give beyond its output; NaN without a profile.
  [[nodiscard]] double curtailed_mw() const {
    return std::isnan(available_mw) ? available_mw : std::max(available_mw - output_mw, 0.0);
  }
};

/// The physical side of a fleet at one moment.
struct GridState {
  std::optional<double> frequency_hz;
  std::vector<MachineState> machines;  ///< empty if every output is simply its set-point
  bool is_real = false;  ///< plants read the frequency, and the true load is not known
  std::shared_ptr<const PowerFlow> power_flow;  ///< null unless the lines' limits are kept
  std::vector<double> flows_mw;

  [[nodiscard]] std::vector<double> outputs_mw() const {
    std::vector<double> outputs(machines.size());
    for (std::size_t unit = 0; unit < machines.size(); ++unit)
      outputs[unit] = machines[unit].output_mw;
    return outputs;
  }
};

}  // namespace merit
