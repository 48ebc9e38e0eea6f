#include "coordinator/cli/session.hpp"
#include "coordinator/fleet/centralized_fleet.hpp"
#include "coordinator/system/process.hpp"

namespace merit {

int command_sim(const RunOptions& options) {
  const Scenario scenario = options.scenario.read();
  const Plan plan = plan_fleet(scenario);
  prepare_results(options);
  catch_interrupts();
  return play_and_report(scenario, plan, *simulator_for(scenario, plan), options);
}

}  // namespace merit
