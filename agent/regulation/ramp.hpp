#pragma once

#include "agent/model/settings.hpp"

namespace merit {

/// Keeps a set-point within its unit's rates. The dispatch may ask only for what the unit can reach
/// within the horizon, and every unit takes that long, so quick units fill in for slow ones.
class Ramp {
 public:
  explicit Ramp(const AgentSettings& settings);

  [[nodiscard]] bool is_on() const { return horizon_s_ > 0; }
  /// Late links slow the dispatch, which then needs a longer horizon.
  void allow_for(double staleness_ticks);
  /// The part of `limits_mw` that is within reach, or else as near to it as can be.
  [[nodiscard]] Interval window_mw(Interval limits_mw) const;
  /// Call once a tick, with the dispatch's wish within the window.
  void follow(double wanted_mw, Interval limits_mw);
  void jump_to(double mw) { setpoint_mw_ = mw; }
  /// Call once a tick. 1 while the output rises as fast as it can, -1 while it falls so, else 0.
  int observe_output(double output_mw);

  [[nodiscard]] double setpoint_mw() const { return setpoint_mw_; }
  [[nodiscard]] double horizon_s() const { return horizon_s_; }

 private:
  double tick_s_;
  double least_horizon_s_;
  double horizon_s_;
  Interval rates_mw_per_s_;
  double setpoint_mw_;
  double smooth_output_mw_;
};

}  // namespace merit
