#include "coordinator/cli/session.hpp"
#include "coordinator/fleet/centralized_fleet.hpp"
#include "coordinator/system/interrupt.hpp"

namespace merit {

int command_sim(const RunOptions& options) {
  const Scenario scenario = options.scenario.read_to_run();
  const Plan plan = plan_fleet(scenario);
  const auto fleet = simulator_for(scenario, plan, {options.jobs, true});
  Session session(scenario, options);
  catch_interrupts();
  return session.report(plan, session.play(plan, *fleet), false);
}

}  // namespace merit
