#include "tests/support/lines.hpp"

#include <algorithm>
#include <numeric>

#include "coordinator/view/line_rows.hpp"

namespace merit {

Scenario congested(const std::string& name, Settings settings) {
  settings.insert(settings.begin(), {"grid.lines=true", "grid.dynamics=false"});
  return scenario_of(name, settings);
}

std::string binding_numbers(const Result& result) {
  std::string numbers;
  for (const LineRow& row : binding_lines(result))
    numbers += (numbers.empty() ? "" : " ") + std::to_string(row.place + 1);
  return numbers;
}

Scenario with_crash_of_dearest_lines_keeper(Scenario scenario) {
  const Result calm = simulate(scenario);
  const std::vector<LineRow> rows = binding_lines(calm);
  const auto dearest = std::max_element(
      rows.begin(), rows.end(),
      [](const LineRow& one, const LineRow& other) { return one.price < other.price; });
  scenario.events = {
      {.at_s = calm.t_s, .action = Action::crash, .unit = dearest->keeper.value_or(0)},
      load_event(calm.t_s, 0.95 * scenario.load.mw)};
  return scenario;
}

Scenario with_outage(Scenario scenario) {
  const Result calm = simulate(scenario);
  const Transmission& grid = *scenario.transmission;
  const auto weight_of = [&](std::size_t line) {
    const ByLine& prices = calm.line_optimum.prices;
    return std::pair(prices.contains(line) ? std::abs(prices.at(line)) : 0,
                     overload_of(grid.lines[line], calm.grid.flows_mw[line]));
  };
  std::vector<std::size_t> lines(grid.lines.size());
  std::iota(lines.begin(), lines.end(), 0);
  std::stable_sort(lines.begin(), lines.end(), [&](std::size_t one, std::size_t other) {
    return weight_of(one) > weight_of(other);
  });
  const LineChange out{.is_in_service = false};
  const std::size_t line = *std::find_if(lines.begin(), lines.end(), [&](std::size_t one) {
    return grid.with({{one, out}}).count_islands() == 1;
  });
  scenario.events = {{.at_s = calm.t_s, .action = Action::line, .line = line, .line_change = out}};
  return scenario;
}

Scenario with_load_step_on_machines(Scenario scenario) {
  for (Unit& unit : scenario.units) {
    if (const double mw = rating_mw_of(unit); mw > 0) unit.machine.ramp = {mw, mw};
  }
  scenario.grid = {.keeps_line_limits = true};
  scenario.algorithm.regulation = {.restore_s = 20,
                                   .horizon_s = default_horizon_s(scenario.algorithm.tick_s)};
  scenario.algorithm.on_silence = OnSilence::hold;
  scenario.events = {load_event(1, 0.99 * scenario.load.mw)};
  return scenario;
}

}  // namespace merit
