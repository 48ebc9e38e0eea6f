#include "coordinator/experiment/grid_loop.hpp"

#include <algorithm>

namespace merit {
namespace {

/// The mean of what plants read or, where there are none, of what a grid tells the agents.
std::optional<double> reported_frequency_hz(const std::vector<UnitReading>& readings) {
  double sum_hz = 0;
  double count = 0;
  for (const UnitReading& reading : readings) {
    if (reading.liveness != Liveness::answering) continue;
    std::optional<double> hz = reading.plant ? reading.plant->frequency_hz : std::nullopt;
    if (!hz && reading.measured) hz = reading.measured->measurement.frequency_hz;
    sum_hz += hz.value_or(0);
    count += hz ? 1 : 0;
  }
  return count > 0 ? std::optional(sum_hz / count) : std::nullopt;
}

}  // namespace

GridLoop::GridLoop(const Scenario& scenario, bool is_deployed)
    : scenario_(scenario),
      is_real_(is_deployed && scenario.has_real_grid()),
      has_plants_(is_deployed && !scenario.plants.empty()),
      feeds_agents_(is_real_ ? scenario.has_weather_or_storage() : scenario.has_machines()) {
  if (scenario.has_machines()) grid();
}

SimulatedGrid& GridLoop::grid() {
  return grid_ ? *grid_ : grid_.emplace(scenario_, is_real_);
}

void GridLoop::set_limits(std::size_t unit, const LimitChange& limits) {
  grid().set_limits(unit, limits);
}

void GridLoop::drive(const std::vector<UnitState>& states,
                     const std::vector<UnitReading>& readings) {
  SimulatedGrid& model = grid();
  for (std::size_t unit = 0; unit < states.size(); ++unit) {
    model.drive(unit, produces(states[unit]), readings[unit].status.setpoint_mw,
                has_plants_ ? readings[unit].measured_mw(states[unit]).value_or(NAN) : NAN);
  }
  if (is_real_) model.set_frequency(reported_frequency_hz(readings));
}

void GridLoop::rest(const std::vector<UnitState>& states,
                    const std::vector<UnitReading>& readings) {
  // An earlier scenario's weather must not outlast it.
  const auto has_weather = [](const UnitReading& one) {
    return one.measured && one.measured->measurement.available_mw;
  };
  feeds_agents_ = feeds_agents_ || std::any_of(readings.begin(), readings.end(), has_weather);
  if (!grid_ && !feeds_agents_) return;
  drive(states, readings);
  grid().rest();
  has_started_ = true;
}

void GridLoop::step(const std::vector<UnitState>& states, const std::vector<UnitReading>& readings,
                    double t_s, double load_mw) {
  if (!grid_) return;
  drive(states, readings);
  grid_->step(t_s, load_mw);
}

void GridLoop::adopt(const std::vector<UnitState>& states,
                     const std::vector<UnitReading>& readings) {
  rest(states, readings);
  if (!grid_) return;
  for (std::size_t unit = 0; unit < states.size(); ++unit) {
    const auto& measured = readings[unit].measured;
    grid_->adopt(unit, measured ? measured->measurement : Measurement{});
  }
  grid_->set_frequency(reported_frequency_hz(readings));
}

void GridLoop::set_lines(const LineChanges& changes, const BusLoads& loads) {
  if (!scenario_.has_lines()) return;
  grid().lines()->set_changes(changes);
  grid().lines()->set_extra_loads(loads.extra_mw);
}

void GridLoop::carry(double load_mw, const std::vector<UnitState>& states,
                     const std::vector<UnitReading>& readings) {
  if (!scenario_.has_lines()) return;
  grid().carry(load_mw);
  for (std::size_t unit = 0; unit < readings.size(); ++unit) {
    for (const HeardPrice& heard : readings[unit].line_prices) {
      if (heard.price != 0 && produces(states[unit])) grid().lines()->note_price(heard.line);
    }
  }
}

void GridLoop::meter(Fleet& fleet, bool is_settling) {
  if (!grid_ || !feeds_agents_) return;
  const std::vector<Measurement>& meters = grid_->read_meters();
  for (std::size_t unit = 0; unit < meters.size(); ++unit) {
    if (is_settling) {
      Measurement measurement = meters[unit];
      measurement.frequency_hz.reset();
      measurement.is_settling = true;
      fleet.measure(unit, measurement);
    } else {
      fleet.measure(unit, meters[unit]);
    }
  }
}

GridState reported_grid(const Scenario& scenario, const Record& asked, double load_mw,
                        const std::vector<UnitState>& states,
                        const std::vector<UnitReading>& readings) {
  GridLoop loop(scenario, true);
  for (std::size_t unit = 0; unit < states.size(); ++unit) {
    const LimitChange limits = asked.faults.limits(unit);
    if (limits != LimitChange{}) loop.set_limits(unit, limits);
  }
  loop.adopt(states, readings);
  loop.set_lines(asked.faults.lines(), asked.buses);
  loop.carry(load_mw, states, readings);
  return loop.state();
}

}  // namespace merit
