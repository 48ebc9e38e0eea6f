#include <fmt/core.h>

#include "coordinator/analysis/optimum.hpp"
#include "coordinator/analysis/plan.hpp"
#include "coordinator/cli/commands.hpp"
#include "coordinator/view/summary.hpp"
#include "coordinator/view/terminal.hpp"

namespace merit {

int command_solve(const RunOptions& options) {
  const Scenario scenario = options.scenario.read();
  if (!scenario.events.empty() || scenario.load.varies())
    print_notices({"solving for the units and the load at the start, before any event"});
  const double load_mw = scenario.load.at(0, scenario.load.mw);
  const Optimum optimum = MeritOrder(generators_of(scenario.units)).solve_with_losses(load_mw);

  Result result{.states = std::vector(scenario.units.size(), UnitState::active)};
  for (const double p_mw : optimum.p_mw)
    result.readings.push_back(
        {.status = {.setpoint_mw = p_mw, .p_mw = p_mw, .zeta = optimum.price}});
  Judge judge(scenario);
  result.verdict = judge.assess(result.states, result.readings, load_mw);
  result.optimal_mw = judge.optimal_mw();
  fmt::print("{}", options.prints_json ? moment_json(scenario, result, false)
                                       : moment_text(scenario, result, false));
  print_notices(remarks_on(result));
  return kDone;
}

}  // namespace merit
