#include "coordinator/experiment/stop_rule.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace merit {
namespace {

constexpr std::uint64_t kStillTicks = 100;
constexpr double kStillShareOfTolerance = 0.02;
constexpr double kStillPriceShare = 1e-7;

// How long after the last event a run with no duration may go on.
constexpr std::uint64_t kLimitTicks = 30'000;
constexpr std::uint64_t kLimitTicksWithFixedGains = 2'000'000;
constexpr double kRealTimeLimitSeconds = 120;

// Turbines swing with periods of this order.
constexpr double kStillSecondsWithDynamics = 10;
constexpr double kDroopSeconds = 120;

/// A load that never rests gets a duration from its own time scale.
std::optional<double> duration_s_of(const Scenario& scenario) {
  if (const auto end_s = scenario.fixed_end_s()) return end_s;
  const Load& load = scenario.load;
  const double last_event_s = scenario.events.empty() ? 0 : scenario.events.back().at_s;
  // Governors alone never bring the fleet to its optimum.
  if (!load.varies() && !load.is_metered && scenario.algorithm.regulation.restore_s == 0)
    return last_event_s + kDroopSeconds;
  if (!load.varies()) return std::nullopt;
  const double sine_s = load.sine ? 3 * 2 * std::numbers::pi / load.sine->omega : 0;
  return last_event_s + std::max(sine_s, load.bursts ? 6 * load.bursts->decay_s : 0);
}

}  // namespace

std::uint64_t limit_ticks_of(const Scenario& scenario) {
  return scenario.algorithm.mode == GainMode::fixed ? kLimitTicksWithFixedGains : kLimitTicks;
}

Stillness::Stillness(const Scenario& scenario, double least_s)
    : still_mw_(kStillShareOfTolerance * tolerance_mw_of(scenario.units)),
      ticks_(std::max(kStillTicks, scenario.tick_at(least_s))) {}

StopRule::StopRule(const Scenario& scenario, bool is_real_time)
    : limit_ticks_(limit_ticks_of(scenario)),
      silence_ticks_(silence_ticks(scenario.algorithm)),
      stillness_(scenario, std::max({scenario.has_dynamics() ? kStillSecondsWithDynamics : 0,
                                     scenario.algorithm.regulation.restore_s / 2,
                                     scenario.algorithm.regulation.horizon_s})) {
  if (const auto duration_s = duration_s_of(scenario)) {
    end_tick_ = scenario.tick_at(std::min(*duration_s, 1e9));
  }
  if (is_real_time)
    limit_ticks_ =
        std::min(limit_ticks_, std::max(scenario.tick_at(kRealTimeLimitSeconds), 30 * kStillTicks));
  limit_ticks_ += scenario.tick_at(std::min(scenario.longest_lag_s(), 1e9));
}

void StopRule::note_event(std::uint64_t tick) {
  event_tick_ = tick;
  // A fault can pass unnoticed for as long as a link may be silent, at each of its ends.
  stillness_.wait_for(tick + 2 * silence_ticks_ - std::min(2 * silence_ticks_, kStillTicks / 2));
}

bool Stillness::has_lasted(const Snapshot& snapshot) {
  anchor_.resize(snapshot.readings.size());
  const std::vector<MachineState>& machines = snapshot.grid.machines;
  const auto is_same = [&](const MachineState& one, const MachineState& other) {
    return std::abs(one.output_mw - other.output_mw) <= still_mw_;
  };
  bool has_moved =
      !snapshot.verdict.is_settled ||
      !std::equal(machines.begin(), machines.end(), machines_.begin(), machines_.end(), is_same);
  for (std::size_t unit = 0; unit < anchor_.size() && !has_moved; ++unit) {
    if (snapshot.states[unit] != UnitState::active) continue;
    const AgentStatus& now = snapshot.readings[unit].status;
    // Short of the optimum, a moving price means that outputs will move again.
    const bool price_moved =
        std::abs(now.zeta - anchor_[unit].zeta) > kStillPriceShare * std::abs(now.zeta);
    has_moved = std::abs(now.setpoint_mw - anchor_[unit].setpoint_mw) > still_mw_ ||
                now.is_rearranging || (price_moved && !snapshot.verdict.is_optimal);
  }
  if (has_moved) {
    since_ = std::max(since_, snapshot.tick);
    machines_ = machines;
    for (std::size_t unit = 0; unit < anchor_.size(); ++unit)
      anchor_[unit] = snapshot.readings[unit].status;
  }
  return snapshot.tick >= since_ + ticks_;
}

std::optional<Ending> StopRule::check(const Snapshot& snapshot, bool has_more_to_come) {
  if (!std::isfinite(snapshot.verdict.state_mismatch_mw + snapshot.verdict.sum_z +
                     snapshot.verdict.cost))
    return Ending::diverged;
  if (end_tick_)
    return snapshot.tick >= *end_tick_ ? std::optional(Ending::duration) : std::nullopt;
  if (has_more_to_come) {
    note_event(snapshot.tick);
    return std::nullopt;
  }
  if (stillness_.has_lasted(snapshot)) return Ending::settled;
  return snapshot.tick >= event_tick_ + limit_ticks_ ? std::optional(Ending::limit) : std::nullopt;
}

}  // namespace merit
