#include "coordinator/experiment/machine_watch.hpp"

#include <fmt/core.h>

#include <cmath>
#include <utility>

namespace merit {
namespace {

constexpr double kRoundOffOfRating = 1e-9;

}  // namespace

MachineWatch::MachineWatch(const Scenario& scenario, bool is_real_time) : scenario_(scenario) {
  for (const Unit& unit : scenario.units) {
    units_.push_back({.widest_mw = unit.generator.limits_mw(),
                      .energy_mwh = unit.machine.storage.value_or(Storage{}).initial_mwh,
                      .has_wrong_clock = is_real_time});
  }
}

void MachineWatch::note(const Event& event) {
  if (event.action == Action::clock) units_[event.unit].has_wrong_clock = true;
  if (starts_or_stops_unit(event.action)) units_[event.unit].has_restarted = true;
}

std::optional<MachineWatch::Breach> MachineWatch::check_rates(std::size_t unit,
                                                              const MachineState& machine) const {
  const Unit& settings = scenario_.units[unit];
  const Watched& watched = units_[unit];
  if (!settings.machine.ramp || !watched.last) return std::nullopt;
  const Interval moves_mw = settings.machine.ramp->moves_mw(scenario_.algorithm.tick_s);
  // The weather heeds no rate, and an agent hears of it a tick later.
  const double weather_mw = std::fmin(machine.available_mw, watched.last->available_mw);
  const auto outruns = [&](double from_mw, double to_mw) {
    const bool is_by_weather = to_mw < from_mw && to_mw >= weather_mw;
    return !is_by_weather &&
           moves_mw.distance_to(to_mw - from_mw) > kRoundOffOfRating * rating_mw_of(settings);
  };
  const auto breach = [&](std::string_view what, double change_mw) {
    return Breach{
        "Rates",
        fmt::format(
            "the {} of unit {} moves by {:+.6g} MW in a tick, and may by {:+.6g} to {:+.6g}", what,
            settings.id, change_mw, moves_mw.low, moves_mw.high)};
  };
  const bool binds_output =
      !scenario_.has_dynamics() || scenario_.grid.value_or(GridSettings{}).are_governors_ramped;
  if (binds_output && outruns(watched.last->output_mw, machine.output_mw))
    return breach("output", machine.output_mw - watched.last->output_mw);
  // A battery's governor may empty it while its agent is paused, which then has to catch up.
  const bool binds_setpoint =
      !watched.has_wrong_clock && !watched.has_restarted && !settings.machine.storage;
  if (binds_setpoint && outruns(watched.last->setpoint_mw, machine.setpoint_mw))
    return breach("set-point", machine.setpoint_mw - watched.last->setpoint_mw);
  return std::nullopt;
}

std::optional<MachineWatch::Breach> MachineWatch::check_energy(std::size_t unit,
                                                               const MachineState& machine) {
  constexpr double kRoundOffOfCapacity = 1e-6;
  const auto& storage = scenario_.units[unit].machine.storage;
  if (!storage) return std::nullopt;
  const double delivered_mwh =
      machine.output_mw * scenario_.algorithm.tick_s * storage->speedup / kSecondsInHour;
  double& mwh = units_[unit].energy_mwh;
  mwh -= delivered_mwh * std::pow(storage->efficiency, delivered_mwh > 0 ? -1 : 1);
  const double slack_mwh = kRoundOffOfCapacity * storage->energy_mwh;
  if (std::abs(mwh - machine.energy_mwh) <= slack_mwh &&
      Interval{0, storage->energy_mwh}.distance_to(mwh) <= slack_mwh)
    return std::nullopt;
  return Breach{
      "Energy",
      fmt::format("unit {} shows {:.6g} of {:.6g} MWh, and by its output it has {:.6g}",
                  scenario_.units[unit].id, machine.energy_mwh, storage->energy_mwh, mwh)};
}

std::optional<MachineWatch::Breach> MachineWatch::check(const Snapshot& now) {
  std::optional<Breach> breach;
  have_limits_moved_ = false;
  for (std::size_t unit = 0; unit < now.grid.machines.size(); ++unit) {
    const MachineState& machine = now.grid.machines[unit];
    Watched& watched = units_[unit];
    watched.widest_mw.include(machine.limits_mw.low);
    watched.widest_mw.include(machine.limits_mw.high);
    if (!produces(now.states[unit]) || now.readings[unit].plant) {
      watched.last.reset();
      continue;
    }
    const double slack_mw = kRoundOffOfRating * rating_mw_of(scenario_.units[unit]);
    if (!(watched.widest_mw.distance_to(machine.output_mw) <= slack_mw) ||
        machine.output_mw > machine.available_mw ||
        (scenario_.algorithm.hard_limits &&
         watched.widest_mw.distance_to(machine.setpoint_mw) > slack_mw))
      breach = {"Safety", fmt::format("unit {} is outside its limits", scenario_.units[unit].id)};
    if (!breach) breach = check_rates(unit, machine);
    if (!breach && now.tick > 0) breach = check_energy(unit, machine);
    have_limits_moved_ =
        have_limits_moved_ || (watched.last && watched.last->limits_mw != machine.limits_mw);
    watched.last = machine;
    watched.has_restarted = false;
  }
  return breach;
}

}  // namespace merit
