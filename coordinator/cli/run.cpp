#include <fmt/core.h>

#include "coordinator/cli/session.hpp"
#include "coordinator/fleet/child_launcher.hpp"
#include "coordinator/fleet/live_fleet.hpp"
#include "coordinator/system/interrupt.hpp"

namespace merit {

int command_run(const RunOptions& options) {
  constexpr std::size_t kMostProcesses = 500;
  const Scenario scenario = options.scenario.read_to_run();
  const Place place{options.scenario.file};
  if (scenario.is_centralized)
    throw InputError(place, "the centralized law has no agents to start; use `merit sim`");
  if (scenario.units.size() > kMostProcesses) {
    throw InputError(
        place,
        fmt::format(
            "{} units are more than the {} processes that one host may start; use `merit sim`",
            scenario.units.size(), kMostProcesses));
  }
  const Plan plan = plan_fleet(scenario);
  if (!scenario.plants.empty())
    print_notices({"only a deployment drives plants; this run leaves them alone"});
  Session session(scenario, options);
  catch_interrupts();
  fmt::print(stderr, "starting {} agent process{}\n", scenario.units.size(),
             scenario.units.size() == 1 ? "" : "es");
  ChildLauncher launcher(plan, session.log_folder());
  LiveFleet fleet(plan, launcher.roster(), launcher);
  return session.report(plan, session.play(plan, fleet), true);
}

}  // namespace merit
