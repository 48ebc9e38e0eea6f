#include "coordinator/cli/operation.hpp"
#include "coordinator/operation/stopping.hpp"
#include "coordinator/system/interrupt.hpp"

namespace merit {

int command_down(const DeploymentOptions& options) {
  catch_interrupts();
  std::optional<FileLock> turn;
  const Aftermath aftermath = take_down(options.folder, options.adopts, turn);
  if (aftermath.left_running.empty())
    return report_done("down", options.run.prints_json, "the fleet is down", aftermath.notices);
  return report_failure({"down", false, "not everything is known to have stopped",
                         aftermath.notices, aftermath.left_running},
                        options.run.prints_json);
}

}  // namespace merit
