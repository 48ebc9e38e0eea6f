#include "coordinator/view/csv_output.hpp"

#include <fmt/core.h>

#include <charconv>
#include <cmath>
#include <set>

#include "coordinator/view/line_rows.hpp"

namespace merit {
namespace {

/// A further cell, which is empty for NaN.
void add_number(double number, std::string& text) {
  text += ',';
  if (!std::isnan(number)) text += fmt::format("{:.12g}", number);
}

}  // namespace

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
  const bool has_frequency = !result.frequency.is_empty();
  text += has_frequency ? ",frequency_hz\n" : "\n";
  for (const TraceRow& row : result.trace) {
    text += fmt::format("{:.12g},{:.12g},{:.12g},{:.12g}", row.t_s, row.verdict.load_mw,
                        row.verdict.generation_mw, row.verdict.cost);
    for (const double p_mw : row.p_mw) add_number(p_mw, text);
    for (const std::size_t unit : measured) {
      const auto found = row.measured_mw.find(unit);
      add_number(found != row.measured_mw.end() ? found->second : NAN, text);
    }
    if (has_frequency) add_number(row.frequency_hz, text);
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
      text += fmt::format("{:.12g},{},{:.12g},{:.12g}", row.t_s, ids[unit], row.setpoint_mw(unit),
                          row.zeta[unit]);
      for (std::size_t column = 0; column < result.state_names.size(); ++column)
        add_number(row.state(column, unit), text);
      text += '\n';
    }
  }
  return text;
}

std::string machines_csv(const Scenario& scenario, const Result& result) {
  std::string text = "t,unit,setpoint_mw,p_mw,pmin_mw,pmax_mw,trim_mw,curtailed_mw,energy_mwh\n";
  for (const TraceRow& row : result.trace) {
    for (std::size_t unit = 0; unit < row.machines.size(); ++unit) {
      if (std::isnan(row.p_mw[unit])) continue;
      const MachineState& machine = row.machines[unit];
      text += fmt::format("{:.12g},{}", row.t_s, csv_cell(scenario.units[unit].id));
      for (const double number :
           {machine.setpoint_mw, machine.output_mw, machine.limits_mw.low, machine.limits_mw.high,
            row.trims_mw[unit], machine.curtailed_mw(), machine.energy_mwh})
        add_number(number, text);
      text += '\n';
    }
  }
  return text;
}

std::string lines_csv(const Result& result) {
  std::set<std::size_t> places;
  for (const auto& [place, seconds] : result.priced_s) places.insert(place);
  for (const LineRow& row : binding_lines(result)) places.insert(row.place);
  std::string text = "t,line,from,to,flow_mw,rating_mw,price\n";
  for (const TraceRow& row : result.trace) {
    if (!row.power_flow) continue;
    const Transmission& grid = row.power_flow->grid();
    const std::vector<double> flows_mw = row.flows_mw();
    for (const std::size_t place : places) {
      const Line& line = grid.lines[place];
      if (!line.is_in_service) continue;
      text += fmt::format("{:.12g},{},{},{},{:.12g},{:.12g},{:.12g}\n", row.t_s, place + 1,
                          grid.buses[line.from].number, grid.buses[line.to].number, flows_mw[place],
                          line.rating_mw, row.line_price(place));
    }
  }
  return text;
}

}  // namespace merit
