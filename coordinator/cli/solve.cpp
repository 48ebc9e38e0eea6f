#include <fmt/core.h>

#include "coordinator/analysis/optimum.hpp"
#include "coordinator/analysis/plan.hpp"
#include "coordinator/cli/commands.hpp"
#include "coordinator/grid/simulated_grid.hpp"
#include "coordinator/view/summary.hpp"
#include "coordinator/view/terminal.hpp"

namespace merit {

int command_solve(const RunOptions& options) {
  const Scenario scenario = options.scenario.read();
  if (!scenario.events.empty() || scenario.load.varies() || !scenario.pmax_profiles.empty())
    print_notices({"solving for the units and the load at the start, before any event"});
  const double load_mw = scenario.load.at(0, scenario.load.mw);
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
  result.optimal_mw = judge.optimal_mw();
  fmt::print("{}", options.prints_json ? moment_json(scenario, result, false)
                                       : moment_text(scenario, result, false));
  print_notices(remarks_on(scenario, result));
  return kDone;
}

}  // namespace merit
