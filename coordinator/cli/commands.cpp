#include "coordinator/cli/commands.hpp"

#include <fmt/core.h>

#include "coordinator/fleet/law_setup.hpp"
#include "coordinator/system/interrupt.hpp"

namespace merit {

std::vector<Override> ScenarioOptions::overrides() const {
  std::vector<Override> overrides;
  overrides.reserve(settings.size());
  for (const std::string& setting : settings) overrides.push_back({setting});
  if (load_mw) overrides.push_back({"load.mw=" + *load_mw, "--load"});
  if (duration_s) overrides.push_back({"duration=" + *duration_s, "--duration"});
  if (seed) overrides.push_back({"seed=" + *seed, "--seed"});
  return overrides;
}

Scenario ScenarioOptions::read(const Scenario* deployed) const {
  Notices notices;
  Scenario scenario = read_scenario(file, overrides(), notices, deployed);
  print_notices(notices);
  return scenario;
}

Scenario ScenarioOptions::read_to_run() const {
  Scenario scenario = read();
  ready_law(scenario, {file});
  return scenario;
}

int end_of_task() {
  return is_interrupted() ? kFailed : kDone;
}

void print_notices(const Notices& notices) {
  constexpr std::size_t kMostShown = 20;
  for (std::size_t i = 0; i < notices.size(); ++i) {
    if (i == kMostShown)
      return fmt::print(stderr, "warning: {} more like these\n", notices.size() - i);
    fmt::print(stderr, "warning: {}\n", notices[i]);
  }
}

}  // namespace merit
