#include "agent/regulation/regulator.hpp"

namespace merit {
namespace {

bool has_bounds(const Measurement& measurement) {
  return measurement.available_mw || measurement.energy_mwh || measurement.reach_mw;
}

}  // namespace

Regulator::Regulator(const AgentSettings& settings)
    : ramp_(settings),
      has_hard_limits_(settings.algorithm.hard_limits),
      has_feedback_(settings.algorithm.regulation.restore_s > 0),
      has_other_law_(settings.algorithm.law != nullptr),
      trim_(settings),
      measurement_{.available_mw = settings.available_mw},
      first_available_mw_(settings.available_mw),
      own_mw_(settings.generator.limits_mw()),
      asked_mw_(own_mw_),
      machine_(settings.machine),
      tick_s_(settings.algorithm.tick_s) {
  work_out_limits();
}

void Regulator::measure(const Measurement& measurement) {
  const bool had_bounds = has_bounds(measurement_);
  measurement_ = measurement;
  if (!measurement.available_mw) measurement_.available_mw = first_available_mw_;
  if (measurement.is_settling) trim_.reset();
  if (had_bounds || has_bounds(measurement)) work_out_limits();
  if (has_heard_output_ || !measurement.output_mw) return;
  has_heard_output_ = true;
  // A machine runs on while its agent restarts. At 0, its breaker has yet to close.
  if (*measurement.output_mw != 0) ramp_.jump_to(limits_mw_.clamp(*measurement.output_mw));
}

void Regulator::set_limits(const LimitChange& change) {
  const Interval asked_mw = change.over(own_mw_);
  if (asked_mw == asked_mw_) return;
  asked_mw_ = asked_mw;
  work_out_limits();
}

void Regulator::work_out_limits() {
  Interval bounds_mw =
      supply_bounds_mw(machine_, measurement_.available_mw, measurement_.energy_mwh, tick_s_);
  limits_mw_ = bounds_mw.clamp(asked_mw_);
  if (const auto& reach_mw = measurement_.reach_mw) {
    limits_mw_ = within_reach(limits_mw_, own_mw_, *reach_mw);
    bounds_mw = reach_mw->clamp(bounds_mw);
  }
  // No rate holds up a unit whose wind drops, or whose plant fails.
  ramp_.jump_to(bounds_mw.clamp(ramp_.setpoint_mw()));
}

void Regulator::integrate(const LawReading& law, std::optional<double> lone_share_mw) {
  if (!has_feedback_ || !measurement_.frequency_hz) return;
  Trim::Dispatch dispatch{.is_at_most = law.is_beyond_capacity && law.price > 0,
                          .is_at_least = law.is_beyond_capacity && law.price < 0,
                          .lag_s = law.lag_ticks * tick_s_,
                          .horizon_s = ramp_.horizon_s(),
                          .pending_mw = law.pending_mw};
  if (law.is_beyond_capacity) dispatch.excess_mw = law.p_mw - limits_mw_.clamp(law.p_mw);
  if (lone_share_mw) {
    dispatch.is_at_most = *lone_share_mw >= window_mw().high;
    dispatch.is_at_least = *lone_share_mw <= window_mw().low;
  }
  dispatch.is_pinned = is_pinned_;
  if (ramp_.is_on() && measurement_.output_mw) {
    const int pressing = ramp_.observe_output(*measurement_.output_mw);
    dispatch.is_at_most = dispatch.is_at_most || pressing > 0;
    dispatch.is_at_least = dispatch.is_at_least || pressing < 0;
  }
  trim_.integrate(*measurement_.frequency_hz, dispatch);
}

double Regulator::coming_mw(double wanted_mw) const {
  const bool lags = measurement_.frequency_hz || measurement_.is_of_plant || is_ramping();
  return lags && measurement_.output_mw ? window_mw().clamp(wanted_mw) - *measurement_.output_mw
                                        : 0;
}

void Regulator::follow(double wanted_mw, double staleness_ticks) {
  const Interval window = window_mw();
  is_pinned_ = has_other_law_ && (wanted_mw <= window.low || wanted_mw >= window.high);
  wanted_mw = window.clamp(wanted_mw);
  is_ramping() ? ramp_.follow(wanted_mw, limits_mw_) : ramp_.jump_to(wanted_mw);
  ramp_.allow_for(staleness_ticks);
}

}  // namespace merit
