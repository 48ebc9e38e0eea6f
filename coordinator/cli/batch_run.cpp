#include "coordinator/cli/batch_run.hpp"

#include "agent/wire/law_label.hpp"
#include "coordinator/experiment/player.hpp"
#include "coordinator/fleet/centralized_fleet.hpp"
#include "coordinator/input/scenario/scenario_writer.hpp"
#include "coordinator/system/interrupt.hpp"

namespace merit {

std::string run_identity(const Scenario& scenario) {
  return MERIT_VERSION + scenario_toml(scenario) + law_label(scenario.algorithm);
}

Result simulate_until_interrupted(const Scenario& scenario, SimulatorOptions simulator,
                                  bool keeps_trace) {
  const Plan plan = plan_fleet(scenario);
  simulator.keeps_linking_up = [] { return !is_interrupted(); };
  PlayOptions options{.keeps_trace = keeps_trace, .keeps_warming_up = simulator.keeps_linking_up};
  options.watch = [](const Snapshot& /*now*/, const Result& /*so_far*/,
                     const Director& /*director*/) { return !is_interrupted(); };
  return play(scenario, plan, *simulator_for(scenario, plan, simulator), options);
}

}  // namespace merit
