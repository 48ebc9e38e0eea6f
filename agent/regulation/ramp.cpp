#include "agent/regulation/ramp.hpp"

#include <algorithm>
#include <cmath>

namespace merit {
namespace {

/// A unit with rates can be added to a fleet that had none.
double horizon_s_of(const AgentSettings& settings) {
  const double horizon_s = settings.algorithm.regulation.horizon_s;
  return horizon_s == 0 && settings.machine.ramp ? default_horizon_s(settings.algorithm.tick_s)
                                                 : horizon_s;
}

}  // namespace

Ramp::Ramp(const AgentSettings& settings)
    : horizon_s_(horizon_s_of(settings)),
      pace_(settings.algorithm.tick_s / std::max(horizon_s_, settings.algorithm.tick_s)),
      moves_mw_(settings.machine.ramp ? settings.machine.ramp->moves_mw(horizon_s_)
                                      : Interval{-INFINITY, INFINITY}),
      setpoint_mw_(settings.generator.limits_mw().clamp(settings.initial_mw)) {}

Interval Ramp::window_mw(Interval limits_mw) const {
  return Interval{setpoint_mw_ + moves_mw_.low, setpoint_mw_ + moves_mw_.high}.clamp(limits_mw);
}

void Ramp::follow(double wanted_mw, Interval limits_mw) {
  const double paced_mw = setpoint_mw_ + pace_ * (wanted_mw - setpoint_mw_);
  // From outside its limits it goes at its full rate, and arrives.
  setpoint_mw_ += std::clamp(limits_mw.clamp(paced_mw) - setpoint_mw_, pace_ * moves_mw_.low,
                             pace_ * moves_mw_.high);
}

}  // namespace merit
