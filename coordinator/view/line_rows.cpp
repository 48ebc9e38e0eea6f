#include "coordinator/view/line_rows.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>

namespace merit {
namespace {

constexpr double kAtRatingShare = 1e-7;

/// The load of one bus as the run's events have left it.
std::map<std::size_t, double> extra_loads_mw(const Scenario& scenario, const Result& result) {
  BusLoads buses;
  double total_mw = scenario.load.mw;
  for (const EventOutcome& outcome : result.events) {
    const Event& event = outcome.event;
    if (event.action == Action::load) total_mw = scenario.change_load(event, buses, total_mw);
  }
  return buses.extra_mw;
}

}  // namespace

std::vector<LineRow> binding_lines(const Result& result) {
  const LineOptimum& optimum = result.line_optimum;
  if (!result.grid.power_flow || optimum.flows_mw.empty()) return {};
  const std::vector<Line>& lines = result.grid.power_flow->grid().lines;
  std::vector<LineRow> rows(lines.size());
  for (const auto& [place, kept] : kept_prices(result.states, result.readings)) {
    if (place < rows.size()) rows[place] = {.price = kept.price, .keeper = kept.keeper};
  }
  for (const auto& [place, price] : optimum.prices) rows[place].optimal_price = std::abs(price);
  std::vector<LineRow> binding;
  for (std::size_t place = 0; place < lines.size(); ++place) {
    LineRow& row = rows[place];
    row.place = place;
    row.flow_mw = result.grid.flows_mw[place];
    row.rating_mw = lines[place].rating_mw;
    row.overload = overload_of(lines[place], row.flow_mw);
    row.optimal_flow_mw = optimum.flows_mw[place];
    if (lines[place].is_limited() &&
        (row.price > 0 ||
         std::max(row.overload, overload_of(lines[place], row.optimal_flow_mw)) > -kAtRatingShare))
      binding.push_back(row);
  }
  return binding;
}

std::vector<LineRow> ignored_overloads(const Scenario& scenario, const Result& result) {
  if (scenario.has_lines() || !scenario.transmission || result.readings.empty()) return {};
  const std::vector<Line>& lines = scenario.transmission->lines;
  if (std::none_of(lines.begin(), lines.end(), std::mem_fn(&Line::is_limited))) return {};
  const PowerFlow flow(*scenario.transmission, extra_loads_mw(scenario, result));
  if (!flow.is_solvable()) return {};
  std::vector<double> p_mw;
  for (std::size_t unit = 0; unit < result.states.size(); ++unit)
    p_mw.push_back(result.optimal_mw[unit] ? result.output_mw(unit) : 0);
  const std::vector<double> flows_mw =
      flow.flows_mw(p_mw, result.verdict.load_mw - result.verdict.losses_mw);
  std::vector<LineRow> rows;
  for (std::size_t place = 0; place < lines.size(); ++place) {
    const double overload = overload_of(lines[place], flows_mw[place]);
    if (overload > kSettledOverload)
      rows.push_back({place, flows_mw[place], lines[place].rating_mw, overload});
  }
  std::stable_sort(rows.begin(), rows.end(), [](const LineRow& one, const LineRow& other) {
    return one.overload > other.overload;
  });
  return rows;
}

}  // namespace merit
