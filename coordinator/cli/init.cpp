#include <fmt/core.h>

#include "agent/loader/loader.hpp"
#include "coordinator/cli/operation.hpp"
#include "coordinator/deployment/founding.hpp"
#include "coordinator/fleet/law_setup.hpp"
#include "coordinator/input/file/encoding.hpp"
#include "coordinator/operation/stopping.hpp"
#include "coordinator/system/interrupt.hpp"

namespace merit {
namespace {

/// Without its keys an old fleet could no longer be stopped, so it must be down first.
void retire(const std::filesystem::path& folder, std::optional<FileLock>& turn, Notices& notices) {
  try {
    const Aftermath aftermath = take_down(folder, false, turn);
    notices.insert(notices.end(), aftermath.notices.begin(), aftermath.notices.end());
    if (!aftermath.left_running.empty()) {
      throw Failure(
          "nothing was replaced, since the old fleet is not known to have stopped; see to these, "
          "and run this again",
          aftermath.left_running);
    }
  } catch (const NotOwner&) {
    notices.emplace_back("this folder was a copy, so the original's agents were left running");
  } catch (const InputError& error) {
    throw Failure(fmt::format("nothing was replaced, since the old fleet cannot be found: {}. "
                              "Stop its agents by hand, and delete the folder",
                              error.what()),
                  {});
  }
}

/// Other hosts may have what this one lacks, and `merit up` tries the law on each.
void try_law(Deployment& draft, const Place& place, Notices& notices) {
  try {
    load_law(draft.scenario.algorithm);
  } catch (const InputError& error) {
    if (draft.venue == Venue::local) throw;
    notices.push_back(
        fmt::format("the law does not load here, so it is unchecked: {}", error.what()));
    return;
  }
  ready_law(draft.scenario, place);
}

}  // namespace

int command_init(const InitOptions& options) {
  if (int{options.is_local} + int{options.is_compose} + int{options.hosts.has_value()} != 1) {
    throw InputError({"init"}, "choose one of --local, --compose and --hosts HOSTS");
  }
  Deployment draft{.folder = options.out,
                   .given_folder = options.out,
                   .venue = options.is_local ? Venue::local : Venue::compose,
                   .allows_faults = !options.forbids_faults,
                   .scenario = options.scenario.read()};
  const Place place{options.scenario.file};
  if (draft.scenario.is_centralized)
    throw InputError(place, "the centralized law has no agents to deploy");
  if (draft.scenario.units.size() > kMostAgents)
    throw InputError(place, fmt::format("a deployment has {} units at most", kMostAgents));
  if (const auto& clash = draft.scenario.plant_clash) throw *clash;
  Notices notices;
  if (options.hosts) {
    draft.venue = Venue::hosts;
    Account account;
    const ReadContext context(no_keys(), "", account, notices);
    draft.hosts = parse_hosts(text_in(
        unwrapped({*options.hosts, read_bytes(*options.hosts)}, {".toml"}, context), context));
  }
  try_law(draft, place, notices);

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
  catch_interrupts();
  std::optional<FileLock> turn;
  if (is_deployment) retire(draft.folder, turn, notices);
  if (options.is_plaintext)
    notices.emplace_back("plain text: anyone who can reach an agent's port can steer it");
  const Deployment deployment = found(std::move(draft), !options.is_plaintext);
  return report_done("init", options.prints_json,
                     fmt::format("wrote {} agents to {}; {} starts them", deployment.seats.size(),
                                 options.out, deployment.command("up")),
                     notices);
}

}  // namespace merit
