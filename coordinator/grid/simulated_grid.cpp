#include "coordinator/grid/simulated_grid.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace merit {
namespace {

/// A machine's constants in MW, Hz and seconds.
struct MachineConstants {
  double inertia_mw_s_per_hz;
  double droop_mw_per_hz;
  double reheat_s;
  double high_pressure;
};

MachineConstants constants_of(const Scenario& scenario, std::size_t unit) {
  const Turbine turbine = scenario.turbine_of(unit);
  const double mw_per_hz = std::max(scenario.units[unit].generator.limits_mw().high, 0.0) /
                           scenario.algorithm.regulation.nominal_hz;
  const double reheat_s = turbine.reheat_s.value_or(0);
  return {2 * turbine.inertia_s.value_or(0) * mw_per_hz, mw_per_hz / turbine.droop.value_or(1),
          reheat_s, turbine.high_pressure.value_or(1)};
}

std::optional<double> unless_nan(double value) {
  return std::isnan(value) ? std::nullopt : std::optional(value);
}

}  // namespace

SimulatedGrid::SimulatedGrid(const Scenario& scenario, bool is_real)
    : scenario_(scenario),
      nominal_hz_(scenario.algorithm.regulation.nominal_hz),
      has_dynamics_(scenario.has_dynamics() && !is_real),
      are_governors_ramped_(scenario.grid && scenario.grid->are_governors_ramped),
      state_{.machines = std::vector<MachineState>(scenario.units.size()), .is_real = is_real},
      rotors_(scenario.units.size()),
      meters_(scenario.units.size()) {
  const double tick_s = scenario.algorithm.tick_s;
  for (std::size_t unit = 0; unit < rotors_.size(); ++unit) {
    const Unit& settings = scenario.units[unit];
    Rotor& rotor = rotors_[unit];
    if (has_dynamics_) {
      const MachineConstants constants = constants_of(scenario, unit);
      rotor.inertia_mw_s_per_hz = constants.inertia_mw_s_per_hz;
      rotor.droop_mw_per_hz = constants.droop_mw_per_hz;
      const double reheated =
          constants.reheat_s > 0 ? -std::expm1(-tick_s / constants.reheat_s) : 1;
      rotor.quick_share = std::lerp(constants.high_pressure, 1.0, reheated);
      rotor.reheat_share = reheated / rotor.quick_share;
    }
    if (const auto& ramp = settings.machine.ramp) rotor.moves_mw = ramp->moves_mw(tick_s);
    if (const auto& storage = settings.machine.storage) {
      state_.machines[unit].energy_mwh = storage->initial_mwh;
      batteries_.push_back(unit);
    }
    rotor.has_losses = !settings.generator.loss_mw().is_zero();
    set_limits(unit, {});
  }
  for (const auto& [unit, profile] : scenario.pmax_profiles) weather_.push_back({unit, &profile});
  follow_weather(0);
  if (scenario.has_lines()) lines_.emplace(scenario);
}

void SimulatedGrid::set_limits(std::size_t unit, const LimitChange& change) {
  rotors_[unit].asked_mw = change.over(scenario_.units[unit].generator.limits_mw());
  work_out_limits(unit);
}

void SimulatedGrid::work_out_limits(std::size_t unit) {
  Rotor& rotor = rotors_[unit];
  MachineState& machine = state_.machines[unit];
  rotor.bounds_mw =
      supply_bounds_mw(scenario_.units[unit].machine, unless_nan(machine.available_mw),
                       unless_nan(machine.energy_mwh), scenario_.algorithm.tick_s);
  machine.limits_mw = rotor.bounds_mw.clamp(rotor.asked_mw);
}

void SimulatedGrid::follow_weather(double t_s) {
  for (Weather& weather : weather_) {
    const double mw = weather.profile->at(t_s);
    // What was adopted stands until the profile moves.
    if (std::exchange(weather.last_mw, mw) == mw) continue;
    state_.machines[weather.unit].available_mw = mw;
    work_out_limits(weather.unit);
  }
}

void SimulatedGrid::place(std::size_t unit, double output_mw) {
  Rotor& rotor = rotors_[unit];
  if (!std::isnan(rotor.measured_mw)) output_mw = rotor.measured_mw;
  state_.machines[unit].output_mw = rotor.x_mw = rotor.paced_mw = output_mw;
}

void SimulatedGrid::rest() {
  for (std::size_t unit = 0; unit < rotors_.size(); ++unit) {
    const MachineState& machine = state_.machines[unit];
    place(unit, rotors_[unit].is_on ? machine.limits_mw.clamp(machine.setpoint_mw) : 0);
  }
  if (has_dynamics_) state_.frequency_hz = nominal_hz_;
}

void SimulatedGrid::adopt(std::size_t unit, const Measurement& measured) {
  MachineState& machine = state_.machines[unit];
  if (measured.available_mw) machine.available_mw = *measured.available_mw;
  if (measured.energy_mwh && !std::isnan(machine.energy_mwh))
    machine.energy_mwh = *measured.energy_mwh;
  work_out_limits(unit);
  place(unit, rotors_[unit].is_on ? measured.output_mw.value_or(machine.setpoint_mw) : 0);
}

double SimulatedGrid::next_output_mw(Rotor& rotor, const MachineState& machine,
                                     double delta_hz) const {
  const auto ramped = [&](double from_mw, double to_mw) {
    return rotor.bounds_mw.clamp(
        std::clamp(to_mw, from_mw + rotor.moves_mw.low, from_mw + rotor.moves_mw.high));
  };
  double setpoint_mw = machine.setpoint_mw;
  Interval range_mw = machine.limits_mw;
  if (!are_governors_ramped_) {
    setpoint_mw = rotor.paced_mw = ramped(rotor.paced_mw, range_mw.clamp(setpoint_mw));
    range_mw.include(setpoint_mw);
  }
  const double valve_mw = range_mw.clamp(setpoint_mw - rotor.droop_mw_per_hz * delta_hz);
  const double free_mw = valve_mw + (1 - rotor.quick_share) * (rotor.x_mw - valve_mw);
  const double output_mw =
      are_governors_ramped_ ? ramped(machine.output_mw, free_mw) : rotor.bounds_mw.clamp(free_mw);
  // The valve opens no further than that, so the reheater does not run ahead of a limited output.
  rotor.x_mw += rotor.reheat_share * (output_mw - rotor.x_mw);
  return output_mw;
}

void SimulatedGrid::step(double t_s, double load_mw) {
  follow_weather(t_s);
  const double delta_hz =
      has_dynamics_ ? state_.frequency_hz.value_or(nominal_hz_) - nominal_hz_ : 0;
  for (std::size_t unit = 0; unit < rotors_.size(); ++unit) {
    Rotor& rotor = rotors_[unit];
    MachineState& machine = state_.machines[unit];
    if (rotor.is_on && !rotor.is_closing && std::isnan(rotor.measured_mw)) {
      machine.output_mw = next_output_mw(rotor, machine, delta_hz);
    } else {
      place(unit, rotor.is_on ? machine.limits_mw.clamp(machine.setpoint_mw) : 0);
    }
  }
  if (has_dynamics_) swing(load_mw);
  charge_batteries();
}

void SimulatedGrid::swing(double load_mw) {
  if (scenario_.losses) load_mw += scenario_.losses->losses_mw(state_.outputs_mw());
  double surplus_mw = 0;
  double inertia = 0;
  double quick_mw_per_hz = 0;
  bool is_any_on = false;
  bool was_any_on = false;
  for (std::size_t unit = 0; unit < rotors_.size(); ++unit) {
    const Rotor& rotor = rotors_[unit];
    const double output_mw = state_.machines[unit].output_mw;
    surplus_mw += output_mw;
    if (!rotor.is_on) continue;
    if (rotor.has_losses) load_mw += scenario_.units[unit].generator.loss_mw()(output_mw);
    inertia += rotor.inertia_mw_s_per_hz;
    quick_mw_per_hz += rotor.droop_mw_per_hz * rotor.quick_share;
    is_any_on = true;
    was_any_on = was_any_on || !rotor.is_closing;
  }
  // A dead grid has no frequency, and the first unit to return starts it anew.
  if (!was_any_on) {
    state_.frequency_hz = is_any_on ? nominal_hz_ : 0;
    return;
  }
  const double tick_s = scenario_.algorithm.tick_s;
  const double hz = state_.frequency_hz.value_or(nominal_hz_);
  const double damping_mw_per_hz =
      scenario_.grid.value_or(GridSettings{}).damping * std::abs(load_mw) / nominal_hz_;
  surplus_mw -= load_mw + damping_mw_per_hz * (hz - nominal_hz_);
  // What answers within the tick is taken implicitly, so the step is stable even once every unit
  // with inertia has been lost.
  const double answer = tick_s * (quick_mw_per_hz + damping_mw_per_hz);
  const double stiffness = std::max({inertia + answer / 2, answer, 1e-300});
  state_.frequency_hz = std::clamp(hz + tick_s * surplus_mw / stiffness, 0.0, 2 * nominal_hz_);
}

void SimulatedGrid::charge_batteries() {
  // The taper would otherwise never end.
  constexpr double kRoundOffShare = 1e-9;
  for (const std::size_t unit : batteries_) {
    const Storage storage = scenario_.units[unit].machine.storage.value_or(Storage{});
    MachineState& machine = state_.machines[unit];
    double& mwh = machine.energy_mwh;
    mwh += storage.gain_mwh(machine.output_mw, scenario_.algorithm.tick_s);
    if (machine.output_mw > 0 && mwh < kRoundOffShare * storage.energy_mwh) mwh = 0;
    if (machine.output_mw < 0 && mwh > (1 - kRoundOffShare) * storage.energy_mwh)
      mwh = storage.energy_mwh;
    work_out_limits(unit);
  }
}

const std::vector<Measurement>& SimulatedGrid::read_meters() {
  const bool has_frequency = has_dynamics_ && state_.frequency_hz;
  const double frequency_hz = state_.frequency_hz.value_or(0);
  for (std::size_t unit = 0; unit < meters_.size(); ++unit) {
    const MachineState& machine = state_.machines[unit];
    Measurement& meter = meters_[unit];
    meter.frequency_hz.reset();
    if (has_frequency) meter.frequency_hz = frequency_hz;
    meter.output_mw = machine.output_mw;
    // A unit that has either never loses it.
    if (!std::isnan(machine.available_mw)) meter.available_mw = machine.available_mw;
    if (!std::isnan(machine.energy_mwh)) meter.energy_mwh = machine.energy_mwh;
  }
  if (scenario_.has_lines_or_losses()) read_network_meters();
  return meters_;
}

void SimulatedGrid::read_network_meters() {
  std::vector<bool> is_on;
  for (const Rotor& rotor : rotors_) is_on.push_back(rotor.is_on);
  if (lines_) lines_->read_meters(state_, is_on, meters_);
  if (!scenario_.losses) return;
  const LossMatrix& losses = *scenario_.losses;
  const std::vector<double> p_mw = state_.outputs_mw();
  const auto units_on = static_cast<double>(std::count(is_on.begin(), is_on.end(), true));
  for (std::size_t unit = 0; unit < meters_.size(); ++unit) {
    const double incremental = losses.incremental(unit, p_mw);
    meters_[unit].losses = {
        .share_mw = p_mw[unit] * (incremental + losses.b0[unit]) / 2 +
                    (is_on[unit] ? losses.b00 / units_on : 0),
        .incremental = std::clamp(incremental, -kMostIncrementalLoss, kMostIncrementalLoss),
        .slope_per_mw = losses.safe_slope_per_mw(unit),
        .output_mw = p_mw[unit]};
  }
}

double longest_grid_tick_s(const Scenario& scenario) {
  // The time in which governors and the load's damping would stop a falling frequency.
  constexpr double kTicksPerAnswer = 4;
  constexpr double kLongestSeconds = 1e4;
  std::vector<MachineConstants> machines;
  for (std::size_t unit = 0; unit < scenario.units.size(); ++unit)
    machines.push_back(constants_of(scenario, unit));
  const double damping_mw_per_hz = scenario.grid.value_or(GridSettings{}).damping *
                                   std::abs(scenario.load.at(0, scenario.load.mw)) /
                                   scenario.algorithm.regulation.nominal_hz;
  const auto excess = [&](double seconds) {
    double sum = seconds * damping_mw_per_hz;
    for (const auto& [inertia, droop_mw_per_hz, reheat_s, high_pressure] : machines) {
      const double reheated = seconds < reheat_s ? seconds / reheat_s : 1;
      sum += seconds * droop_mw_per_hz * std::lerp(high_pressure, 1.0, reheated) - inertia;
    }
    return sum;
  };
  if (excess(0) == 0) return 0;
  return (excess(kLongestSeconds) < 0 ? kLongestSeconds : root_of({0, kLongestSeconds}, excess)) /
         kTicksPerAnswer;
}

}  // namespace merit
