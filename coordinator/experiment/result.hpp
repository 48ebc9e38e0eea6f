#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "coordinator/experiment/fleet.hpp"
#include "coordinator/experiment/judge.hpp"
#include "coordinator/model/difference.hpp"
#include "coordinator/model/event.hpp"

namespace merit {

/// The fleet at one tick.
struct Snapshot {
  std::uint64_t tick = 0;
  double t_s = 0;
  Verdict verdict;
  const std::vector<UnitState>& states;
  const std::vector<UnitReading>& readings;
  const GridState& grid;
  std::optional<Traffic> traffic;  ///< since the fleet began, where it is counted
};

/// A line's price, whichever way its flow goes, as its keeper has it, or else any other agent.
struct KeptPrice {
  double price = 0;
  std::optional<std::size_t> keeper;
};

std::map<std::size_t, KeptPrice> kept_prices(const std::vector<UnitState>& states,
                                             const std::vector<UnitReading>& readings);

/// The lowest and the highest frequency of a stretch of time.
struct FrequencyRange {
  double min_hz = INFINITY;
  double max_hz = -INFINITY;
  double nadir_s = 0;  ///< when it was lowest

  void include(double hz, double t_s) {
    if (hz < min_hz) nadir_s = t_s;
    min_hz = std::min(min_hz, hz);
    max_hz = std::max(max_hz, hz);
  }
  [[nodiscard]] bool is_empty() const { return min_hz > max_hz; }
};

struct TraceRow {
  double t_s = 0;
  Verdict verdict;
  std::vector<double>
      p_mw;  ///< its output on a simulated grid, else its set-point; NaN if it is out
  std::vector<double> zeta;
  /// By Result::state_names, then by unit. A long trace has them in only some of its rows.
  std::vector<std::vector<double>> states;
  bool has_states = false;
  std::map<std::size_t, double> measured_mw;  ///< by unit; NaN while an old reading is counted
  double frequency_hz = NAN;
  // With a simulated grid, these two go with the states.
  std::vector<MachineState> machines;
  std::vector<double> trims_mw;
  // So do these, with lines. Their flows are too many to keep, and are worked out again.
  std::shared_ptr<const PowerFlow> power_flow;
  ByLine line_prices;

  /// Between the highest and the lowest price of the units that are in.
  [[nodiscard]] double price_spread() const;
  [[nodiscard]] double state(std::size_t column, std::size_t unit) const {
    return column < states.size() ? states[column][unit] : NAN;
  }
  [[nodiscard]] double setpoint_mw(std::size_t unit) const {
    return machines.empty() || std::isnan(p_mw[unit]) ? p_mw[unit] : machines[unit].setpoint_mw;
  }
  [[nodiscard]] std::vector<double> flows_mw() const;
  [[nodiscard]] double line_price(std::size_t line) const {
    return line_prices.contains(line) ? line_prices.at(line) : 0;
  }
  void drop_states() {
    power_flow.reset();
    line_prices.clear();
    machines = std::vector<MachineState>();
    trims_mw = std::vector<double>();
    states = std::vector<std::vector<double>>();
    has_states = false;
  }
};

/// What followed an event, up to the next one. Events at one tick share their figures.
struct EventOutcome {
  Event event;
  bool was_planned = true;
  std::optional<double> detect_s;   ///< until an agent first reacted to a change of links
  std::optional<double> recover_s;  ///< until cost and balance stayed within 0.01%
  double peak_imbalance_mw = 0;
  double energy_not_served_mwh = 0;
  std::size_t most_islands = 1;
  // For Proposition 5.6: M₁ and M₂, and when ΣP − load stayed within tolerance.
  double initial_mismatch_mw = 0;
  double initial_sum_z = 0;
  std::optional<double> rebalance_s;
  FrequencyRange frequency;
};

enum class Ending : std::uint8_t {
  duration,  ///< the time was up
  settled,   ///< settled, and no longer moving
  limit,     ///< still moving when the limit for runs with no duration was reached
  diverged,  ///< some state was no longer finite
  interrupted,
  law_failed,
};

constexpr std::string_view name_of(Ending ending) {
  constexpr std::array<std::string_view, 6> kNames{"duration", "settled",     "limit",
                                                   "diverged", "interrupted", "law_failed"};
  return kNames[static_cast<std::size_t>(ending)];
}

/// How much of a run the guarantees had a say in.
struct GuaranteesChecked {
  double bounded_s = 0;  ///< the time since the first event in which the mismatch had a bound
  bool promises_optimum = false;  ///< of the fleet as it was at the end
  std::string_view obstacle;      ///< why not; empty too if the run had broken a guarantee by then
};

struct Result {
  Ending ending = Ending::duration;
  std::uint64_t ticks = 0;
  double t_s = 0;
  Verdict verdict;
  std::vector<UnitState> states;
  std::vector<UnitReading> readings;
  std::vector<std::optional<double>> optimal_mw;
  std::size_t islands = 1;
  std::optional<std::uint64_t> settled_ticks;
  std::optional<std::uint64_t> ticks_to_optimum;
  double mean_abs_mismatch_mw = 0;
  double mean_error_mw = 0;  ///< of the worst unit at each tick
  double mean_load_mw = 0;
  double energy_not_served_mwh = 0;
  EventOutcome start;  ///< what followed the start, as if that were an event
  std::vector<EventOutcome> events;
  std::vector<TraceRow> trace;
  std::vector<std::string> state_names;       ///< what the law records, beside its price
  std::optional<Traffic> traffic;             ///< these two only where it was counted
  std::optional<Traffic> traffic_to_optimum;  ///< within `ticks_to_optimum`
  std::optional<GuaranteesChecked> guarantees;
  /// Under `hold`, if the fleet is off its load: the ids of the units that are out.
  std::vector<std::string> perhaps_held;
  Differences differences;            ///< only of a deployment
  std::vector<std::string> failures;  ///< why the run failed; empty if it did not
  GridState grid;
  FrequencyRange frequency;
  double curtailed_mwh = 0;
  double available_mwh = 0;            ///< by the sun and the wind
  bool has_started_unsettled = false;  ///< it was to start at rest, but the fleet would not settle
  LineOptimum line_optimum;
  ByLine priced_s;  ///< how long each line has had a price

  void take_optimum(const Judge& judge) {
    optimal_mw = judge.optimal_mw();
    line_optimum = judge.line_optimum();
  }

  /// Whether the unit produces, and it is known how much. A paused one may never have been heard.
  [[nodiscard]] bool is_counted(std::size_t unit) const {
    return states[unit] == UnitState::active || optimal_mw[unit].has_value();
  }
  [[nodiscard]] double output_mw(std::size_t unit) const {
    return grid.machines.empty() ? readings[unit].status.setpoint_mw
                                 : grid.machines[unit].output_mw;
  }
  [[nodiscard]] Interval limits_mw(const Scenario& scenario, std::size_t unit) const {
    return grid.machines.empty() ? scenario.units[unit].generator.limits_mw()
                                 : grid.machines[unit].limits_mw;
  }
  [[nodiscard]] bool has_plants() const {
    return std::any_of(readings.begin(), readings.end(),
                       [](const UnitReading& one) { return one.plant.has_value(); });
  }
};

}  // namespace merit
