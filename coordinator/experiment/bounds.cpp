#include "coordinator/experiment/bounds.hpp"

#include <algorithm>
#include <cmath>

#include "coordinator/analysis/conditions.hpp"

namespace merit {
namespace {

BoundsReport::Tracking tracking_of(const Load& load, const Result& result,
                                   const MismatchDecay& decay, double time_unit_s) {
  constexpr int kSamples = 100'000;
  BoundsReport::Tracking tracking;
  if (load.bursts) {
    const double dt = std::max(result.t_s, load.bursts->every_s) / kSamples;
    for (int i = 1; i < kSamples; ++i) {
      const auto at = [&](int offset) { return load.at((i + offset) * dt, 0); };
      tracking.d1 = std::max(tracking.d1, std::abs(at(1) - at(-1)) / (2 * dt));
      tracking.d2 = std::max(tracking.d2, std::abs(at(1) - 2 * at(0) + at(-1)) / (dt * dt));
    }
  } else if (load.sine) {
    tracking.d1 = std::abs(load.sine->amplitude_mw) * load.sine->omega;
    tracking.d2 = tracking.d1 * load.sine->omega;
  }
  tracking.bound_mw =
      decay.ultimate_bound_mw(tracking.d1 * time_unit_s, tracking.d2 * time_unit_s * time_unit_s);
  for (const TraceRow& row : result.trace) {
    if (row.t_s >= result.t_s / 10)
      tracking.seen_mw = std::max(tracking.seen_mw, std::abs(row.verdict.state_mismatch_mw));
  }
  return tracking;
}

}  // namespace

std::optional<BoundsReport> compare_with_bounds(const Scenario& scenario, const Plan& plan,
                                                const Result& result) {
  if (scenario.is_centralized || scenario.algorithm.law || scenario.load.profile ||
      result.has_plants() || !result.grid.machines.empty())
    return std::nullopt;
  const MismatchDecay decay(plan.algorithm.gains);
  const double time_unit_s = plan.time_unit_s();
  BoundsReport report{.c1 = decay.c1, .c2_per_s = decay.c2 / time_unit_s};
  if (scenario.load.varies()) {
    report.tracking = tracking_of(scenario.load, result, decay, time_unit_s);
    return report;
  }
  const double tolerance_mw = tolerance_mw_of(scenario.units);
  const auto add = [&](std::optional<std::size_t> event, const EventOutcome& outcome) {
    const double time =
        decay.recovery_time(outcome.initial_mismatch_mw, outcome.initial_sum_z, tolerance_mw);
    report.recoveries.push_back(
        {event, outcome.initial_mismatch_mw, time * time_unit_s, outcome.rebalance_s});
  };
  if (result.events.empty() || scenario.tick_at(result.events.front().event.at_s) > 0)
    add(std::nullopt, result.start);
  for (std::size_t i = 0; i < result.events.size(); ++i) {
    if (is_one_of(result.events[i].event.action, {Action::load, Action::leave, Action::join}))
      add(i, result.events[i]);
  }
  return report;
}

}  // namespace merit
