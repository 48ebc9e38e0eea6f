#include <fmt/core.h>

#include "coordinator/cli/commands.hpp"
#include "coordinator/deployment/site.hpp"
#include "coordinator/input/unit_index.hpp"

namespace merit {

int command_logs(const DeploymentOptions& options) {
  const Deployment deployment = Deployment::open(options.folder);
  const UnitIndex index(deployment.scenario.units);
  std::vector<std::size_t> units;
  units.reserve(index.size());
  for (const std::string& id : options.words) units.push_back(index.find(id, {"logs"}));
  for (std::size_t unit = 0; options.words.empty() && unit < index.size(); ++unit)
    units.push_back(unit);
  const auto site = site_of(deployment);
  for (const std::size_t unit : units) fmt::print("{}", site->log_of(unit, options.lines));
  return kDone;
}

}  // namespace merit
