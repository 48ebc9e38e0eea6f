#include <fmt/core.h>

#include "coordinator/cli/operation.hpp"
#include "coordinator/operation/reconcile.hpp"
#include "coordinator/view/outcome.hpp"
#include "coordinator/view/terminal.hpp"

namespace merit {

int command_status(const DeploymentOptions& options) {
  Attachment attached(options.folder, attach_options(options));
  attached.greet();
  Result now = attached.observe();
  CommandOutcome outcome{"status", true, "", remarks_on(attached.deployment().scenario, now)};
  if (!attached.has_agents()) outcome.notices.clear();
  now.differences = differences_of(attached);
  if (const auto owner = attached.site().other_owner()) {
    now.differences.insert(
        now.differences.begin(),
        {.kind = DifferenceKind::settings, .what = NotOwner(attached.deployment(), *owner).what()});
  }
  outcome.differences = now.differences;
  if (!attached.has_agents()) {
    outcome.message = no_agent_text(attached.deployment());
  } else if (options.checks && !now.differences.empty()) {
    outcome.message = "the fleet is not as it was asked to be";
  }
  outcome.is_ok = outcome.message.empty();

  const Scenario& scenario = attached.deployment().scenario;
  const Record record = attached.without_ended_trips(attached.store().read());
  fmt::print("{}", options.run.prints_json ? status_json(scenario, now, record, outcome)
                                           : status_text(scenario, now, record));
  std::fflush(stdout);
  print_notices(outcome.notices);
  if (!outcome.is_ok) fmt::print(stderr, "merit: {}\n", outcome.message);
  return outcome.is_ok ? kDone : kFailed;
}

}  // namespace merit
