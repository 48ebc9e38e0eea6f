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

/// A load that never rests gets a duration from its own time scale.
std::optional<double> natural_duration_s(const Scenario& scenario) {
  const Load& load = scenario.load;
  if (!load.varies()) return std::nullopt;
  if (load.profile) return load.profile->points.back().t_s;
  const double last_event_s = scenario.events.empty() ? 0 : scenario.events.back().at_s;
  const double sine_s = load.sine ? 3 * 2 * std::numbers::pi / load.sine->omega : 0;
  return last_event_s + std::max(sine_s, load.bursts ? 6 * load.bursts->decay_s : 0);
}

}  // namespace

StopRule::StopRule(const Scenario& scenario, bool is_real_time)
    : limit_ticks_(scenario.algorithm.mode == GainMode::fixed ? kLimitTicksWithFixedGains
                                                              : kLimitTicks),
      silence_ticks_(silence_ticks(scenario.algorithm)),
      still_mw_(kStillShareOfTolerance * tolerance_mw_of(scenario.units)) {
  if (const auto duration_s =
          scenario.duration_s ? scenario.duration_s : natural_duration_s(scenario)) {
    end_tick_ = scenario.tick_at(std::min(*duration_s, 1e9));
  }
  if (is_real_time)
    limit_ticks_ =
        std::min(limit_ticks_, std::max(scenario.tick_at(kRealTimeLimitSeconds), 30 * kStillTicks));
}

void StopRule::note_event(std::uint64_t tick) {
  event_tick_ = tick;
  // A fault can pass unnoticed for as long as a link may be silent, at each of its ends.
  still_since_ = tick + 2 * silence_ticks_ - std::min(2 * silence_ticks_, kStillTicks / 2);
}

bool StopRule::has_stood_still(const Snapshot& snapshot) {
  anchor_.resize(snapshot.readings.size());
  bool has_moved = !snapshot.verdict.is_settled;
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
    still_since_ = std::max(still_since_, snapshot.tick);
    for (std::size_t unit = 0; unit < anchor_.size(); ++unit)
      anchor_[unit] = snapshot.readings[unit].status;
  }
  return snapshot.tick >= still_since_ + kStillTicks;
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
  if (has_stood_still(snapshot)) return Ending::settled;
  return snapshot.tick >= event_tick_ + limit_ticks_ ? std::optional(Ending::limit) : std::nullopt;
}

}  // namespace merit
