#include <fmt/core.h>

#include "coordinator/cli/commands.hpp"
#include "coordinator/deployment/attachment.hpp"
#include "coordinator/view/summary.hpp"
#include "coordinator/view/terminal.hpp"

namespace merit {

int command_status(const DeploymentOptions& options) {
  const Deployment deployment = Deployment::open(options.folder);
  Attachment attached(deployment);
  attached.require_agents();
  const Result result = attached.observe();
  fmt::print("{}", (options.run.prints_json ? moment_json : moment_text)(deployment.scenario,
                                                                         result, true));
  print_notices(remarks_on(result));
  return kDone;
}

}  // namespace merit
