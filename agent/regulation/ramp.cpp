#include "agent/regulation/ramp.hpp"

#include <algorithm>
#include <cmath>

namespace merit {
namespace {

constexpr double kHorizonPerStaleness = 80;
// Measurements come unevenly, so a rate is taken over this many ticks.
constexpr double kSmoothingTicks = 25;
constexpr double kShareOfFullRate = 0.8;

/// A file that is written by hand may give rates and no horizon.
double horizon_s_of(const AgentSettings& settings) {
  const double horizon_s = settings.algorithm.regulation.horizon_s;
  return horizon_s == 0 && settings.machine.ramp ? default_horizon_s(settings.algorithm.tick_s)
                                                 : horizon_s;
}

}  // namespace

Ramp::Ramp(const AgentSettings& settings)
    : tick_s_(settings.algorithm.tick_s),
      least_horizon_s_(horizon_s_of(settings)),
      horizon_s_(least_horizon_s_),
      rates_mw_per_s_(settings.machine.ramp ? settings.machine.ramp->moves_mw(1)
                                            : Interval{-INFINITY, INFINITY}),
      setpoint_mw_(settings.generator.limits_mw().clamp(settings.initial_mw)),
      smooth_output_mw_(setpoint_mw_) {}

void Ramp::allow_for(double staleness_ticks) {
  horizon_s_ = std::max(least_horizon_s_, kHorizonPerStaleness * staleness_ticks * tick_s_);
}

Interval Ramp::window_mw(Interval limits_mw) const {
  return Interval{setpoint_mw_ + horizon_s_ * rates_mw_per_s_.low,
                  setpoint_mw_ + horizon_s_ * rates_mw_per_s_.high}
      .clamp(limits_mw);
}

void Ramp::follow(double wanted_mw, Interval limits_mw) {
  const double paced_mw = setpoint_mw_ + tick_s_ / horizon_s_ * (wanted_mw - setpoint_mw_);
  // From outside its limits it goes at its full rate, and arrives.
  setpoint_mw_ += std::clamp(limits_mw.clamp(paced_mw) - setpoint_mw_,
                             tick_s_ * rates_mw_per_s_.low, tick_s_ * rates_mw_per_s_.high);
}

int Ramp::observe_output(double output_mw) {
  const double change_mw = (output_mw - smooth_output_mw_) * (1 / kSmoothingTicks);
  smooth_output_mw_ += change_mw;
  if (change_mw > kShareOfFullRate * tick_s_ * rates_mw_per_s_.high) return 1;
  return change_mw < kShareOfFullRate * tick_s_ * rates_mw_per_s_.low ? -1 : 0;
}

}  // namespace merit
