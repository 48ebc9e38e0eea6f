#include <fmt/core.h>

#include "coordinator/cli/commands.hpp"
#include "coordinator/deployment/founding.hpp"
#include "coordinator/deployment/site.hpp"

namespace merit {
namespace {

constexpr std::size_t kMostAgents = 2000;

/// Without its keys an old fleet could no longer be stopped.
void retire(const std::filesystem::path& folder) {
  try {
    const Deployment old = Deployment::open(folder);
    site_of(old)->stop_all();
  } catch (const std::runtime_error& error) {
    print_notices({fmt::format("could not stop the old deployment: {}", error.what())});
  }
}

}  // namespace

int command_init(const InitOptions& options) {
  if (int{options.is_local} + int{options.is_compose} + int{options.hosts.has_value()} != 1) {
    throw InputError({"init"}, "choose one of --local, --compose and --hosts HOSTS");
  }
  Deployment draft{.folder = options.out,
                   .venue = options.is_local ? Venue::local : Venue::compose,
                   .allows_faults = !options.forbids_faults,
                   .scenario = options.scenario.read()};
  const Place place{options.scenario.file};
  if (draft.scenario.is_centralized)
    throw InputError(place, "the centralized law has no agents to deploy");
  if (draft.scenario.units.size() > kMostAgents)
    throw InputError(place, fmt::format("a deployment has {} units at most", kMostAgents));
  if (options.hosts) {
    Notices notices;
    draft.venue = Venue::hosts;
    draft.hosts = parse_hosts(read_text(*options.hosts, notices));
  }

  std::error_code ignored;
  const bool is_deployment = std::filesystem::exists(draft.folder / "deployment.toml", ignored);
  if (is_deployment && !options.replaces) {
    throw InputError({options.out},
                     "it holds a deployment and its keys; --force stops that and replaces it");
  }
  if (!is_deployment && std::filesystem::exists(draft.folder, ignored) &&
      !std::filesystem::is_empty(draft.folder, ignored)) {
    throw InputError({options.out}, "it is not empty; a deployment needs a folder of its own");
  }
  if (is_deployment) retire(draft.folder);
  if (options.is_plaintext)
    print_notices({"plain text: anyone who can reach an agent's port can steer it"});
  const Deployment deployment = found(std::move(draft), !options.is_plaintext);
  fmt::print("wrote {} agents to {}; `merit up {}` starts them\n", deployment.seats.size(),
             options.out, options.out);
  return kDone;
}

}  // namespace merit
