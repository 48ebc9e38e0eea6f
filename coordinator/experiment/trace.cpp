#include "coordinator/experiment/trace.hpp"

#include <algorithm>
#include <cmath>

namespace merit {
namespace {

constexpr std::size_t kDefaultRows = 20'000;
constexpr std::size_t kDefaultCells = 2'000'000;
constexpr std::size_t kMostCells = 100'000'000;
constexpr std::size_t kLeastRows = 200;
constexpr std::size_t kLeastRowsWithStates = 20;
// Each unit has its own limit, but they need not record the same names.
constexpr std::size_t kMostStateNames = 64;
constexpr std::size_t kCellsOfMachine = 7;

void add_records(std::size_t unit, const LawReport& law, std::vector<std::string>& names,
                 TraceRow& row) {
  for (const auto& [name, value] : law.records) {
    const auto column =
        static_cast<std::size_t>(std::find(names.begin(), names.end(), name) - names.begin());
    if (column == kMostStateNames) continue;
    if (column == names.size()) {
      names.push_back(name);
      row.states.emplace_back(row.p_mw.size(), NAN);
    }
    row.states[column][unit] = value;
  }
}

}  // namespace

double TraceRow::price_spread() const {
  double lowest = NAN;
  double highest = NAN;
  for (const double price : zeta) {
    lowest = std::fmin(lowest, price);
    highest = std::fmax(highest, price);
  }
  return highest - lowest;
}

std::vector<double> TraceRow::flows_mw() const {
  return power_flow->flows_mw(GridState{.machines = machines}.outputs_mw(),
                              verdict.load_mw - verdict.losses_mw);
}

std::map<std::size_t, KeptPrice> kept_prices(const std::vector<UnitState>& states,
                                             const std::vector<UnitReading>& readings) {
  std::map<std::size_t, KeptPrice> prices;
  bool is_first = true;
  for (std::size_t unit = 0; unit < readings.size(); ++unit) {
    if (states[unit] != UnitState::active || readings[unit].line_prices.empty()) continue;
    for (const auto& [line, price, is_keeper] : readings[unit].line_prices) {
      if (is_first || is_keeper)
        prices[line] = {std::abs(price), is_keeper ? std::optional(unit) : std::nullopt};
    }
    is_first = false;
  }
  return prices;
}

std::vector<std::string> built_in_state_names(const Scenario& scenario) {
  if (scenario.algorithm.law) return {};
  if (scenario.is_centralized) return {"p_mw"};
  return {"p_mw", "z", "v"};
}

TraceRow trace_row(const Scenario& scenario, const Snapshot& snapshot,
                   std::vector<std::string>& state_names) {
  const std::vector<double> none(snapshot.states.size(), NAN);
  TraceRow row{.t_s = snapshot.t_s,
               .verdict = snapshot.verdict,
               .p_mw = none,
               .zeta = none,
               .states = std::vector(state_names.size(), none),
               .has_states = true,
               .frequency_hz = snapshot.grid.frequency_hz.value_or(NAN),
               .machines = snapshot.grid.machines,
               .power_flow = snapshot.grid.power_flow};
  if (row.power_flow) {
    for (const auto& [line, kept] : kept_prices(snapshot.states, snapshot.readings)) {
      if (kept.price > 0) row.line_prices[line] = kept.price;
    }
  }
  for (std::size_t unit = 0; unit < snapshot.states.size(); ++unit) {
    const UnitReading& reading = snapshot.readings[unit];
    if (!row.machines.empty()) row.trims_mw.push_back(reading.status.trim_mw);
    if (const auto mw = reading.measured_mw(snapshot.states[unit]))
      row.measured_mw[unit] = reading.has_fresh_output() ? *mw : NAN;
    if (!produces(snapshot.states[unit])) continue;
    const AgentStatus& status = reading.status;
    row.p_mw[unit] = row.machines.empty() ? status.setpoint_mw : row.machines[unit].output_mw;
    row.zeta[unit] = status.zeta;
    if (scenario.algorithm.law) {
      add_records(unit, reading.law, state_names, row);
      continue;
    }
    const std::array own{status.p_mw, status.z, status.v};
    for (std::size_t column = 0; column < row.states.size(); ++column)
      row.states[column][unit] = own[column];
  }
  return row;
}

Trace::Trace(const Scenario& scenario)
    : scenario_(scenario),
      ticks_per_row_(std::max(scenario.sample_s.value_or(0) / scenario.algorithm.tick_s, 1.0)),
      most_cells_(scenario.sample_s ? kMostCells : kDefaultCells),
      most_rows_(most_cells_ / (scenario.units.size() + 10)) {
  if (!scenario.sample_s) most_rows_ = std::clamp(most_rows_, kLeastRows, kDefaultRows);
}

void Trace::sample(const Snapshot& snapshot, Result& result) {
  std::vector<TraceRow>& rows = result.trace;
  const double due_tick = static_cast<double>(rows.size()) * ticks_per_row_;
  if (static_cast<double>(snapshot.tick) <= due_tick - 0.5) return;
  if (rows.empty()) result.state_names = built_in_state_names(scenario_);
  TraceRow row = trace_row(scenario_, snapshot, result.state_names);
  if (rows.size() % rows_per_state_ != 0) row.drop_states();
  rows.push_back(std::move(row));
  if (rows.size() > most_rows_) thin_rows(rows);
  thin_states(result);
}

void Trace::thin_rows(std::vector<TraceRow>& rows) {
  for (std::size_t kept = 1; 2 * kept < rows.size(); ++kept) rows[kept] = std::move(rows[2 * kept]);
  rows.resize((rows.size() + 1) / 2);
  ticks_per_row_ *= 2;
  rows_per_state_ = std::max<std::size_t>(rows_per_state_ / 2, 1);
}

void Trace::thin_states(Result& result) {
  // A line of states.csv also has the time, the unit, its set-point and its price.
  const std::size_t cells_per_row =
      scenario_.units.size() *
      (4 + result.state_names.size() +
       (result.trace.back().machines.empty() && result.trace.front().machines.empty()
            ? 0
            : kCellsOfMachine));
  const std::size_t most = std::max(most_cells_ / cells_per_row, kLeastRowsWithStates);
  while (result.trace.size() > most * rows_per_state_) {
    for (std::size_t row = rows_per_state_; row < result.trace.size(); row += 2 * rows_per_state_)
      result.trace[row].drop_states();
    rows_per_state_ *= 2;
  }
}

void Trace::finish(const Snapshot& last, Result& result) const {
  if (result.trace.back().t_s == last.t_s) result.trace.pop_back();
  result.trace.push_back(trace_row(scenario_, last, result.state_names));
}

}  // namespace merit
