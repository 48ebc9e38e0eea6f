#include <fmt/core.h>

#include "coordinator/cli/commands.hpp"
#include "coordinator/deployment/site.hpp"

namespace merit {

int command_down(const DeploymentOptions& options) {
  const Deployment deployment = Deployment::open(options.folder);
  site_of(deployment)->stop_all();
  // The load and the faults that were set by hand end with the agents that held them.
  std::filesystem::remove(deployment.folder / "state.toml");
  fmt::print("the fleet is down\n");
  return kDone;
}

}  // namespace merit
