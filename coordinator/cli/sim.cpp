#include "coordinator/cli/session.hpp"
#include "coordinator/fleet/centralized_fleet.hpp"
#include "coordinator/system/interrupt.hpp"

namespace merit {

int command_sim(const RunOptions& options) {
  const Scenario scenario = options.scenario.read_to_run();
  const Plan plan = plan_fleet(scenario);
  Session session(scenario, options);
  const auto fleet = simulator_for(scenario, plan,
                                   {.threads = options.jobs,
                                    .counts_traffic = true,
                                    .keeps_linking_up = session.while_waiting("linking up")});
  catch_interrupts();
  return session.report(plan, session.play(plan, *fleet), false);
}

}  // namespace merit
