#include "coordinator/view/metrics.hpp"

#include <fmt/core.h>

#include <cmath>
#include <functional>

#include "agent/config/text_file.hpp"
#include "coordinator/view/line_rows.hpp"

namespace merit {
namespace {

constexpr double kWattsPerMw = 1e6;
constexpr double kJoulesPerMwh = kWattsPerMw * kSecondsInHour;

std::string label_value(std::string_view text) {
  std::string value;
  for (const char letter : text) {
    if (letter == '\\' || letter == '"' || letter == '\n') value += '\\';
    value += letter == '\n' ? 'n' : letter;
  }
  return value;
}

class Exposition {
 public:
  Exposition(const Scenario& scenario, const Result& now) : scenario_(scenario), now_(now) {}

  void of_fleet(std::string_view name, std::string_view help, double value) {
    declare(name, help);
    sample(name, "", value);
  }

  /// Units that do not produce have no sample, unless `for_all`.
  void of_units(std::string_view name, std::string_view help,
                const std::function<double(const UnitReading&)>& value, bool for_all = false) {
    declare(name, help);
    for (std::size_t unit = 0; unit < now_.states.size(); ++unit) {
      if (!for_all && !produces(now_.states[unit])) continue;
      UnitReading reading = now_.readings[unit];
      reading.is_running = now_.states[unit] == UnitState::active;
      sample(name, label_of(unit), value(reading));
    }
  }

  /// Only units whose plants have that figure have a sample.
  void of_plants(std::string_view name, std::string_view help,
                 std::optional<double> PlantReport::*mw) {
    declare(name, help);
    for (std::size_t unit = 0; unit < now_.states.size(); ++unit) {
      const PlantReport* plant = now_.readings[unit].live_plant();
      if (plant != nullptr && plant->*mw) sample(name, label_of(unit), *(plant->*mw) * kWattsPerMw);
    }
  }

  /// Only units whose machines have that figure have a sample.
  void of_machines(std::string_view name, std::string_view help, double MachineState::*field,
                   double factor) {
    if (now_.grid.machines.empty()) return;
    declare(name, help);
    for (std::size_t unit = 0; unit < now_.states.size(); ++unit) {
      if (const double value = now_.grid.machines[unit].*field; !std::isnan(value))
        sample(name, label_of(unit), value * factor);
    }
  }

  /// Only lines that bind have a sample.
  void of_lines(std::string_view name, std::string_view help, double LineRow::*field,
                double factor) {
    declare(name, help);
    for (const LineRow& row : binding_lines(now_))
      sample(name, fmt::format(R"({{line="{}"}})", row.place + 1), row.*field * factor);
  }

  void of_records(std::string_view name, std::string_view help) {
    declare(name, help);
    for (std::size_t unit = 0; unit < now_.states.size(); ++unit) {
      if (!produces(now_.states[unit])) continue;
      for (const auto& [state, value] : now_.readings[unit].law.records) {
        if (!is_utf8(state)) continue;
        sample(name,
               fmt::format(R"({{unit="{}",name="{}"}})", label_value(scenario_.units[unit].id),
                           label_value(state)),
               value);
      }
    }
  }

  void counter(std::string_view name, std::string_view help, std::uint64_t Counters::*field) {
    of_units(name, help, [field](const UnitReading& unit) {
      return static_cast<double>(unit.counters.*field);
    });
  }

  [[nodiscard]] const std::string& text() const { return text_; }

 private:
  [[nodiscard]] std::string label_of(std::size_t unit) const {
    return "{unit=\"" + label_value(scenario_.units[unit].id) + "\"}";
  }
  void declare(std::string_view name, std::string_view help) {
    text_ += fmt::format("# HELP merit_{0} {1}\n# TYPE merit_{0} {2}\n", name, help,
                         name.ends_with("_total") ? "counter" : "gauge");
  }
  void sample(std::string_view name, std::string_view labels, double value) {
    text_ += fmt::format("merit_{}{} {}\n", name, labels,
                         std::isfinite(value) ? fmt::format("{}", value) : "NaN");
  }

  const Scenario& scenario_;
  const Result& now_;
  std::string text_;
};

}  // namespace

std::string metrics_text(const Scenario& scenario, const Result& now) {
  const Verdict& verdict = now.verdict;
  Exposition out(scenario, now);
  out.of_fleet("load_watts", "The true load.", verdict.load_mw * kWattsPerMw);
  out.of_fleet("generation_watts",
               "The sum of outputs: measured where there is a plant, and else the set-point.",
               verdict.generation_mw * kWattsPerMw);
  out.of_fleet("commanded_watts", "The sum of set-points.", verdict.commanded_mw * kWattsPerMw);
  out.of_fleet("differences", "Ways in which a deployment is not as it was asked to be.",
               static_cast<double>(now.differences.size()));
  out.of_fleet("shortfall_watts", "Load beyond capacity; negative below the minimum.",
               verdict.shortfall_mw * kWattsPerMw);
  out.of_fleet("max_error_watts", "The largest distance of a unit from its optimum.",
               verdict.max_error_mw * kWattsPerMw);
  out.of_fleet("tolerance_watts", "How near its optimum a unit must be to count as there.",
               tolerance_mw_of(scenario.units) * kWattsPerMw);
  out.of_fleet("cost_per_second", "The fleet's cost.", verdict.cost / kSecondsInHour);
  out.of_fleet("optimal_cost_per_second", "The cost of the centralised optimum.",
               verdict.optimal_cost / kSecondsInHour);
  out.of_fleet("islands", "Groups that the agents have split into.",
               static_cast<double>(now.islands));
  out.of_fleet("energy_not_served_joules_total", "Load that generation did not meet.",
               now.energy_not_served_mwh * kJoulesPerMwh);
  out.of_units(
      "unit_up", "Whether the agent is in the fleet.",
      [](const UnitReading& unit) { return unit.is_running ? 1 : 0; }, true);
  out.of_units(
      "unit_answering", "Whether the agent answers the coordinator.",
      [](const UnitReading& unit) { return unit.liveness == Liveness::answering ? 1 : 0; }, true);
  out.of_units("unit_setpoint_watts", "The unit's set-point.",
               [](const UnitReading& unit) { return unit.status.setpoint_mw * kWattsPerMw; });
  out.of_units("unit_price_per_joule", "The unit's price.",
               [](const UnitReading& unit) { return unit.status.zeta / kJoulesPerMwh; });
  if (const auto hz = now.grid.frequency_hz)
    out.of_fleet("frequency_hertz", "The grid's frequency.", *hz);
  if (now.grid.power_flow) {
    out.of_fleet("max_overload_ratio", "The largest |flow|/rating - 1.", verdict.max_overload);
    out.of_lines("line_flow_watts", "From its first bus to its second.", &LineRow::flow_mw,
                 kWattsPerMw);
    out.of_lines("line_rating_watts", "The line's limit.", &LineRow::rating_mw, kWattsPerMw);
    out.of_lines("line_price_per_joule", "As its keeper has it.", &LineRow::price,
                 1 / kJoulesPerMwh);
  }
  out.of_machines("unit_output_watts", "What the unit's machine produces.",
                  &MachineState::output_mw, kWattsPerMw);
  out.of_machines("unit_available_watts", "What the sun or the wind would give.",
                  &MachineState::available_mw, kWattsPerMw);
  out.of_machines("unit_stored_joules", "What the unit's battery holds.", &MachineState::energy_mwh,
                  kJoulesPerMwh);
  out.of_records("unit_recorded", "What a baseline or a user's law records, in its own units.");
  out.of_units(
      "unit_law_failed", "Whether the unit has left since its law failed.",
      [](const UnitReading& unit) { return unit.law.failure.empty() ? 0 : 1; }, true);
  out.of_units("unit_links_down", "Neighbours with a link that does not count.",
               [](const UnitReading& unit) { return unit.status.links_down; });
  out.of_units(
      "unit_plant_fault", "Whether its plant is in any condition but ok.",
      [](const UnitReading& unit) {
        return unit.plant && unit.plant->condition != PlantCondition::ok ? 1 : 0;
      },
      true);
  out.of_plants("unit_written_watts", "The last set-point that its plant accepted.",
                &PlantReport::written_mw);
  out.of_plants("unit_measured_watts", "The last good measurement of its plant's output.",
                &PlantReport::measured_mw);
  out.counter("unit_ticks_total", "Ticks taken.", &Counters::ticks);
  out.counter("unit_late_ticks_total", "Ticks begun more than a tick late.", &Counters::late_ticks);
  out.counter("unit_messages_sent_total", "Messages sent to neighbours.", &Counters::sent);
  out.counter("unit_sent_bytes_total", "Bytes of those messages, before TCP and CURVE.",
              &Counters::sent_bytes);
  out.counter("unit_messages_received_total", "Messages taken from neighbours.",
              &Counters::received);
  out.counter("unit_messages_rejected_total", "Messages and handshakes refused.",
              &Counters::rejected);
  return out.text();
}

}  // namespace merit
