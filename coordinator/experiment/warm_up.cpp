#include "coordinator/experiment/warm_up.hpp"

#include <algorithm>
#include <cmath>

#include "coordinator/experiment/judge.hpp"
#include "coordinator/experiment/reported_load.hpp"
#include "coordinator/experiment/stop_rule.hpp"

namespace merit {
namespace {

constexpr double kLongestRealWarmUpSeconds = 60;

std::vector<UnitState> seen_states(const std::vector<UnitReading>& readings) {
  std::vector<UnitState> states(readings.size());
  std::transform(readings.begin(), readings.end(), states.begin(),
                 std::mem_fn(&UnitReading::state));
  return states;
}

bool has_heard_a_grid(const std::vector<UnitReading>& readings) {
  return std::any_of(readings.begin(), readings.end(),
                     [](const UnitReading& one) { return one.measured.has_value(); });
}

}  // namespace

WarmUp warm_up(const Scenario& scenario, Fleet& fleet, const PlayOptions& options, GridLoop& grid) {
  const Metering metering = options.metering;
  const auto shares = scenario.load_shares();
  const double start_mw = scenario.load.at(0, scenario.load.mw);
  for (std::size_t unit = 0; metering == Metering::by_scenario && unit < shares.size(); ++unit) {
    if (const auto share = shares[unit]) fleet.set_load(unit, unit, *share * start_mw);
  }
  const std::uint64_t most_ticks =
      fleet.is_real_time() ? scenario.tick_at(kLongestRealWarmUpSeconds) : limit_ticks_of(scenario);
  const bool is_reported = metering == Metering::by_hand && scenario.load.is_metered;
  Judge judge(scenario);
  Stillness stillness(scenario, 0);
  for (std::uint64_t tick = 0;; ++tick) {
    const std::vector<UnitReading>& readings = fleet.advance_to(tick);
    const std::vector<UnitState> states = seen_states(readings);
    if (tick == 0 && options.carries_on) grid.adopt(states, readings);
    grid.rest(states, readings);
    const double load_mw =
        is_reported ? reported_load_mw(shares, states, readings, start_mw) : start_mw;
    grid.carry(load_mw, states, readings);
    Snapshot now{tick,   0,        judge.assess(states, readings, load_mw, grid.state()),
                 states, readings, grid.state()};
    // A fleet that has been running may owe its balance to its trims, which settling forgets.
    const bool runs_on =
        now.verdict.is_optimal || (options.carries_on && has_heard_a_grid(readings));
    if (fleet.is_on_other_grid() || (fleet.is_deployed() && tick == 0 && runs_on)) return {tick};
    // One that holds a missing unit rests off its load.
    now.verdict.is_settled = true;
    const bool has_failed =
        !std::isfinite(now.verdict.state_mismatch_mw) ||
        std::any_of(readings.begin(), readings.end(),
                    [](const UnitReading& one) { return !one.law.failure.empty(); });
    if (stillness.has_lasted(now) || (has_failed && !fleet.is_deployed()) ||
        (options.keeps_warming_up && !options.keeps_warming_up()))
      return {tick};
    if (tick >= most_ticks) return {tick, false};
    grid.meter(fleet, true);
  }
}

}  // namespace merit
