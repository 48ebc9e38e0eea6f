#include <fmt/core.h>

#include "coordinator/cli/commands.hpp"
#include "coordinator/experiment/solution.hpp"
#include "coordinator/view/line_text.hpp"
#include "coordinator/view/summary.hpp"
#include "coordinator/view/terminal.hpp"

namespace merit {

int command_solve(const RunOptions& options) {
  const Scenario scenario = options.scenario.read();
  if (!scenario.events.empty() || scenario.load.varies() || !scenario.pmax_profiles.empty())
    print_notices({"solving for the units and the load at the start, before any event"});
  const Result result = solve_at_start(scenario);
  fmt::print("{}", options.prints_json
                       ? moment_json(scenario, result, false)
                       : moment_text(scenario, result, false) + bus_prices_text(result));
  print_notices(remarks_on(scenario, result));
  return kDone;
}

}  // namespace merit
