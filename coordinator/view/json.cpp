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

Json plot_row(const TraceRow& row, const std::vector<std::size_t>& units, const Digits& digits) {
  // Fewer digits keep a page small.
  constexpr int kDecimals = 5;
  const double per_one = std::pow(10.0, kDecimals);
  const double per_mw = std::pow(10.0, digits.decimals(kDecimals));
  Json cells = Json::array();
  const auto add = [&](double value, double steps) {
    cells.push_back(std::round(value * steps) / steps);
  };
  const Verdict& verdict = row.verdict;
  add(row.t_s, per_one);
  for (const double value :
       {verdict.load_mw, verdict.generation_mw, verdict.cost, verdict.optimal_cost})
    add(value, per_mw);
  add(verdict.price, per_one);
  for (const std::size_t unit : units) add(row.p_mw[unit], per_mw);
  for (const std::size_t unit : units) add(row.zeta[unit], per_one);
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
