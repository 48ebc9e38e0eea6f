#include "coordinator/view/csv_output.hpp"

#include <fmt/core.h>

#include <charconv>
#include <cmath>
#include <set>

namespace merit {

std::string csv_cell(std::string_view text) {
  double number = 0;
  const bool is_number = std::from_chars(text.data(), text.data() + text.size(), number).ptr ==
                         text.data() + text.size();
  std::string cell = !is_number && text.find_first_of("=+-@\t\r") == 0 ? "'" : "";
  for (const char letter : text) cell.append(letter == '"' ? 2 : 1, letter);
  return cell.find_first_of(",;\"\t\r\n") == std::string::npos ? cell : '"' + cell + '"';
}

std::string trace_csv(const Scenario& scenario, const Result& result) {
  std::string text = "t,load_mw,generation_mw,cost";
  for (const Unit& unit : scenario.units) text += ',' + csv_cell("p_" + unit.id);
  std::set<std::size_t> measured;
  for (const TraceRow& row : result.trace) {
    for (const auto& [unit, mw] : row.measured_mw) measured.insert(unit);
  }
  for (const std::size_t unit : measured)
    text += ',' + csv_cell("measured_" + scenario.units[unit].id);
  text += '\n';
  for (const TraceRow& row : result.trace) {
    text += fmt::format("{:.12g},{:.12g},{:.12g},{:.12g}", row.t_s, row.verdict.load_mw,
                        row.verdict.generation_mw, row.verdict.cost);
    for (const double p_mw : row.p_mw) {
      text += ',';
      if (!std::isnan(p_mw)) text += fmt::format("{:.12g}", p_mw);
    }
    for (const std::size_t unit : measured) {
      text += ',';
      const auto found = row.measured_mw.find(unit);
      if (found != row.measured_mw.end() && !std::isnan(found->second))
        text += fmt::format("{:.12g}", found->second);
    }
    text += '\n';
  }
  return text;
}

std::string states_csv(const Scenario& scenario, const Result& result) {
  std::string text = "t,unit,setpoint_mw,price";
  for (const std::string& name : result.state_names) text += ',' + csv_cell(name);
  text += '\n';
  std::vector<std::string> ids;
  for (const Unit& unit : scenario.units) ids.push_back(csv_cell(unit.id));
  for (const TraceRow& row : result.trace) {
    for (std::size_t unit = 0; row.has_states && unit < ids.size(); ++unit) {
      if (std::isnan(row.p_mw[unit])) continue;
      text += fmt::format("{:.12g},{},{:.12g},{:.12g}", row.t_s, ids[unit], row.p_mw[unit],
                          row.zeta[unit]);
      for (std::size_t column = 0; column < result.state_names.size(); ++column) {
        text += ',';
        if (const double value = row.state(column, unit); !std::isnan(value))
          text += fmt::format("{:.12g}", value);
      }
      text += '\n';
    }
  }
  return text;
}

}  // namespace merit
