#include "coordinator/experiment/solution.hpp"

#include "coordinator/analysis/plan.hpp"
#include "coordinator/grid/simulated_grid.hpp"

namespace merit {
namespace {

Result solve_on_one_bus(const Scenario& scenario, double load_mw) {
  Result result{.states = std::vector(scenario.units.size(), UnitState::active)};
  std::vector<Unit> units = scenario.units;
  if (scenario.has_machines()) result.grid = SimulatedGrid(scenario, false).state();
  std::vector<MachineState>& machines = result.grid.machines;
  for (std::size_t unit = 0; unit < machines.size(); ++unit)
    units[unit].generator.set_limits(machines[unit].limits_mw);
  const Optimum optimum = MeritOrder(generators_of(units)).solve_with_losses(load_mw);

  for (const double p_mw : optimum.p_mw)
    result.readings.push_back(
        {.status = {.setpoint_mw = p_mw, .p_mw = p_mw, .zeta = optimum.price}});
  for (std::size_t unit = 0; unit < machines.size(); ++unit)
    machines[unit].setpoint_mw = machines[unit].output_mw = optimum.p_mw[unit];
  Judge judge(scenario);
  result.verdict = judge.assess(result.states, result.readings, load_mw, result.grid);
  result.take_optimum(judge);
  return result;
}

/// Puts the grid at the judge's optimum. Losses that units estimate move the load, and so take
/// some rounds, of which each at least halves the error.
Result solve_on_grid(const Scenario& scenario, double load_mw) {
  constexpr int kMostRounds = 100;
  const std::size_t units = scenario.units.size();
  Result result{.states = std::vector(units, UnitState::active),
                .readings = std::vector<UnitReading>(units)};
  SimulatedGrid grid(scenario, false);
  Judge judge(scenario);
  for (int round = 0; round < kMostRounds && (round < 2 || result.verdict.max_error_mw > 1e-9);
       ++round) {
    const auto optimal_mw = judge.optimal_mw();
    for (std::size_t unit = 0; unit < units; ++unit) {
      AgentStatus& status = result.readings[unit].status;
      status.setpoint_mw = status.p_mw = optimal_mw[unit].value_or(0);
      grid.drive(unit, true, status.setpoint_mw);
    }
    grid.rest();
    grid.carry(load_mw);
    result.verdict = judge.assess(result.states, result.readings, load_mw, grid.state());
  }
  result.grid = grid.state();
  result.grid.frequency_hz.reset();
  result.take_optimum(judge);
  const std::vector<double> prices = judge.unit_prices();
  for (std::size_t unit = 0; unit < units; ++unit) result.readings[unit].status.zeta = prices[unit];
  return result;
}

}  // namespace

Result solve_at_start(const Scenario& scenario) {
  const double load_mw = scenario.load.at(0, scenario.load.mw);
  return scenario.has_lines_or_losses() ? solve_on_grid(scenario, load_mw)
                                        : solve_on_one_bus(scenario, load_mw);
}

}  // namespace merit
