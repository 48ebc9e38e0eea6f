#include "coordinator/view/json.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace merit {

std::string text_of(const Json& json, int indent) {
  std::string text;
  for (const char letter : json.dump(indent, ' ', false, Json::error_handler_t::replace)) {
    if (letter == '<') {
      text += "\\u003c";
    } else {
      text += letter;
    }
  }
  return text;
}

double rounded_for_plot(double value) {
  return std::round(value * 1e5) / 1e5;
}

Json plot_row(const TraceRow& row, const std::vector<std::size_t>& units) {
  const Verdict& verdict = row.verdict;
  Json cells = Json::array();
  for (const double value : {row.t_s, verdict.load_mw, verdict.generation_mw, verdict.cost,
                             verdict.optimal_cost, verdict.price}) {
    cells.push_back(rounded_for_plot(value));
  }
  for (const std::size_t unit : units) cells.push_back(rounded_for_plot(row.p_mw[unit]));
  for (const std::size_t unit : units) cells.push_back(rounded_for_plot(row.zeta[unit]));
  return cells;
}

std::vector<std::size_t> plotted_units(const Scenario& scenario) {
  constexpr std::size_t kMostPlotted = 60;
  std::vector<std::size_t> units(scenario.units.size());
  std::iota(units.begin(), units.end(), 0);
  std::stable_sort(units.begin(), units.end(), [&](std::size_t one, std::size_t other) {
    return scenario.units[one].generator.limits_mw().width() >
           scenario.units[other].generator.limits_mw().width();
  });
  units.resize(std::min(units.size(), kMostPlotted));
  std::sort(units.begin(), units.end());
  return units;
}

}  // namespace merit
