#include <fmt/core.h>

#include "coordinator/cli/operation.hpp"
#include "coordinator/operation/reconcile.hpp"
#include "coordinator/operation/starting.hpp"

namespace merit {

int command_up(const DeploymentOptions& options) {
  const FileLock turn = begin_turn(options);
  Attachment attached(options.folder, attach_options(options));
  const Deployment& deployment = attached.deployment();
  if (deployment.venue != Venue::compose && options.with_coordinator) {
    throw InputError({"--coordinator"},
                     "this is for Compose; `merit watch` serves the dashboard of any deployment");
  }
  if (const auto& clash = deployment.scenario.plant_clash) throw *clash;
  attached.require_ownership();
  tidy_up(attached);
  bring_up(attached, {deployment.all_units()});
  std::string message = fmt::format("{} agents are up", deployment.seats.size());
  if (options.with_coordinator) {
    message += fmt::format(
        "\ndashboard: http://127.0.0.1:{}/ (`docker logs {}-coordinator` shows its token)",
        deployment.dashboard_port, deployment.fleet);
  }
  return report_done("up", options.run.prints_json, message, {}, lasting_differences(attached));
}

}  // namespace merit
