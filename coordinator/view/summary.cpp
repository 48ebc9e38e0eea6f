#include "coordinator/view/summary.hpp"

#include <cmath>

#include "coordinator/view/json.hpp"
#include "coordinator/view/line_rows.hpp"

namespace merit {
namespace {

void add_machine(const Result& result, std::size_t unit, Json& json) {
  const MachineState& machine = result.grid.machines[unit];
  const bool is_in = result.is_counted(unit);
  json["setpoint_mw"] = is_in ? machine.setpoint_mw : 0.0;
  json["trim_mw"] = is_in ? result.readings[unit].status.trim_mw : 0.0;
  if (!std::isnan(machine.energy_mwh)) json["energy_mwh"] = machine.energy_mwh;
  if (std::isnan(machine.available_mw)) return;
  json["available_mw"] = machine.available_mw;
  json["curtailed_mw"] = is_in ? machine.curtailed_mw() : 0.0;
}

void add_frequency_range(const FrequencyRange& range, Json& json) {
  if (range.is_empty()) return;
  json.update({{"min_frequency_hz", range.min_hz},
               {"max_frequency_hz", range.max_hz},
               {"nadir_s", range.nadir_s}});
}

Json line_json(const Transmission& grid, const LineRow& row) {
  const Line& line = grid.lines[row.place];
  return {{"line", row.place + 1},
          {"from", grid.buses[line.from].number},
          {"to", grid.buses[line.to].number},
          {"flow_mw", row.flow_mw},
          {"rating_mw", row.rating_mw},
          {"overload", row.overload}};
}

void add_lines(const Scenario& scenario, const Result& result, Json& json) {
  for (const LineRow& row : ignored_overloads(scenario, result))
    json["ignored_overloads"].push_back(line_json(*scenario.transmission, row));
  if (!result.grid.power_flow) return;
  const Transmission& grid = result.grid.power_flow->grid();
  json.update({{"max_overload", result.verdict.max_overload},
               {"lines", Json::array()},
               {"lines_out", Json::array()},
               {"buses", Json::array()}});
  for (const LineRow& row : binding_lines(result)) {
    Json line = line_json(grid, row);
    line.update({{"optimal_flow_mw", row.optimal_flow_mw},
                 {"optimal_price", row.optimal_price},
                 {"price", row.price},
                 {"keeper", row.keeper ? Json(scenario.units[*row.keeper].id) : Json()}});
    json["lines"].push_back(std::move(line));
  }
  for (std::size_t place = 0; place < grid.lines.size(); ++place) {
    if (!grid.lines[place].is_in_service) json["lines_out"].push_back(place + 1);
  }
  const std::vector<double> prices = result.line_optimum.bus_prices(*result.grid.power_flow);
  for (std::size_t bus = 0; bus < prices.size(); ++bus)
    json["buses"].push_back({{"bus", grid.buses[bus].number}, {"optimal_price", prices[bus]}});
  for (std::size_t unit = 0; unit < grid.unit_bus.size(); ++unit)
    json["units"][unit]["bus"] = grid.buses[grid.unit_bus[unit]].number;
}

Json unit_json(const Scenario& scenario, const Result& result, std::size_t unit,
               bool is_real_time) {
  const UnitReading& reading = result.readings[unit];
  const bool is_in = result.is_counted(unit);
  const Interval limits = result.limits_mw(scenario, unit);
  Json json{{"id", scenario.units[unit].id},
            {"state", name_of(result.states[unit])},
            {"p_mw", is_in ? result.output_mw(unit) : 0.0},
            {"optimal_mw", or_null(result.optimal_mw[unit])},
            {"pmin_mw", limits.low},
            {"pmax_mw", limits.high},
            {"price", is_in ? Json(reading.status.zeta) : Json()}};
  if (!result.grid.machines.empty()) add_machine(result, unit, json);
  if (!is_real_time) return json;
  const Counters& counters = reading.counters;
  json.update({{"ticks", counters.ticks},
               {"late_ticks", counters.late_ticks},
               {"lateness_p99_s", counters.lateness_p99_s},
               {"messages_sent", counters.sent},
               {"bytes_sent", counters.sent_bytes},
               {"messages_received", counters.received},
               {"messages_rejected", counters.rejected},
               {"links_down", reading.status.links_down}});
  json["agent"] = name_of(reading.liveness);
  if (scenario.has_machines()) json["hears_grid"] = reading.hears_grid();
  if (const auto& plant = reading.plant) {
    json.update({{"plant", plant->state},
                 {"plant_condition", name_of(plant->condition)},
                 {"written_mw", or_null(plant->written_mw)},
                 {"measured_mw", or_null(plant->measured_mw)}});
    if (plant->frequency_hz) json["frequency_hz"] = *plant->frequency_hz;
  }
  return json;
}

}  // namespace

Json differences_json(const Differences& differences) {
  Json list = Json::array();
  for (const Difference& difference : differences) {
    list.push_back({{"kind", name_of(difference.kind)},
                    {"unit", difference.unit.empty() ? Json() : Json(difference.unit)},
                    {"what", difference.what},
                    {"advice", difference.advice}});
  }
  return list;
}

Json moment_of(const Scenario& scenario, const Result& result, bool is_real_time) {
  const Verdict& verdict = result.verdict;
  Json json{{"format", kResultsFormat},
            {"title", scenario.title},
            {"load_mw", verdict.load_mw},
            {"losses_mw", verdict.losses_mw},
            {"generation_mw", verdict.generation_mw},
            {"commanded_mw", verdict.commanded_mw},
            {"mismatch_mw", verdict.mismatch_mw()},
            {"cost", verdict.cost},
            {"optimal_cost", verdict.optimal_cost},
            {"price", verdict.price},
            {"shortfall_mw", verdict.shortfall_mw},
            {"max_error_mw", verdict.max_error_mw},
            {"tolerance_mw", tolerance_mw_of(scenario.units)},
            {"islands", result.islands},
            {"units", Json::array()}};
  json["law"] = scenario.law_name();
  json["parameters"] = Json::object();
  if (const auto& law = scenario.algorithm.law) {
    for (const auto& [name, value] : law->parameters) json["parameters"][name] = value;
  }
  for (std::size_t unit = 0; unit < scenario.units.size(); ++unit) {
    json["units"].push_back(unit_json(scenario, result, unit, is_real_time));
  }
  if (const auto hz = result.grid.frequency_hz)
    json.update({{"nominal_hz", scenario.algorithm.regulation.nominal_hz}, {"frequency_hz", *hz}});
  add_frequency_range(result.frequency, json);
  if (!scenario.pmax_profiles.empty())
    json.update({{"curtailed_mw", verdict.curtailed_mw},
                 {"curtailed_mwh", result.curtailed_mwh},
                 {"available_mwh", result.available_mwh}});
  add_lines(scenario, result, json);
  if (is_real_time) json["differences"] = differences_json(result.differences);
  return json;
}

Json event_json(const Scenario& scenario, const EventOutcome& outcome) {
  const Event& event = outcome.event;
  Json json{{"at", event.at_s}, {"do", name_of(event.action)}};
  if (acts_on_unit(event.action)) json["unit"] = scenario.units[event.unit].id;
  if (event.bus) json["unit"] = scenario.units[*event.bus].id;
  if (event.action == Action::line) json["line"] = event.line + 1;
  json.update({{"description", scenario.describe(event)},
               {"planned", outcome.was_planned},
               {"detect_s", or_null(outcome.detect_s)},
               {"recover_s", or_null(outcome.recover_s)},
               {"peak_imbalance_mw", outcome.peak_imbalance_mw},
               {"energy_not_served_mwh", outcome.energy_not_served_mwh},
               {"islands", outcome.most_islands}});
  add_frequency_range(outcome.frequency, json);
  return json;
}

Json summary_of(const Scenario& scenario, const Result& result, bool is_real_time) {
  Json json = moment_of(scenario, result, is_real_time);
  json.update({{"settled_ticks", or_null(result.settled_ticks)},
               {"ticks_to_optimum", or_null(result.ticks_to_optimum)},
               {"ticks", result.ticks},
               {"tick_s", scenario.algorithm.tick_s},
               {"duration_s", result.t_s},
               {"seed", scenario.seed},
               {"real_time", is_real_time},
               {"ending", name_of(result.ending)},
               {"failures", result.failures},
               {"mean_load_mw", result.mean_load_mw},
               {"mean_abs_mismatch_mw", result.mean_abs_mismatch_mw},
               {"mean_error_mw", result.mean_error_mw},
               {"energy_not_served_mwh", result.energy_not_served_mwh},
               {"events", Json::array()}});
  const auto add_traffic = [&](const std::string& suffix, const std::optional<Traffic>& traffic) {
    json["messages" + suffix] = traffic ? Json(traffic->messages) : Json();
    json["bytes" + suffix] = traffic ? Json(traffic->bytes) : Json();
  };
  add_traffic("_sent", result.traffic);
  add_traffic("_to_optimum", result.traffic_to_optimum);
  for (const EventOutcome& outcome : result.events)
    json["events"].push_back(event_json(scenario, outcome));
  if (result.guarantees) {
    json["guarantees"] = {{"bounded_s", result.guarantees->bounded_s},
                          {"promises_optimum", result.guarantees->promises_optimum}};
  }
  return json;
}

std::string summary_json(const Scenario& scenario, const Result& result, bool is_real_time) {
  return text_of(summary_of(scenario, result, is_real_time), 2) + "\n";
}

std::string moment_json(const Scenario& scenario, const Result& result, bool is_real_time) {
  return text_of(moment_of(scenario, result, is_real_time), 2) + "\n";
}

}  // namespace merit
