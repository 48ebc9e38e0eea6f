#include <fmt/core.h>

#include <algorithm>

#include "coordinator/cli/operation.hpp"
#include "coordinator/cli/session.hpp"
#include "coordinator/fleet/onlooker.hpp"
#include "coordinator/operation/events.hpp"
#include "coordinator/operation/guardian.hpp"
#include "coordinator/operation/keeper.hpp"
#include "coordinator/operation/record_follower.hpp"
#include "coordinator/system/interrupt.hpp"

namespace merit {
namespace {

/// Only the record knows what total one bus's load comes to, and where a scenario has left a load
/// that no agent is told.
void follow_total_load(const Record& record, const Scenario& scenario, double& load_mw,
                       std::vector<Event>& news) {
  const auto is_of_bus = [](const Event& event) { return event.bus.has_value(); };
  const bool has_bus = std::any_of(news.begin(), news.end(), is_of_bus);
  // Only lines make it matter to a replay where the load is.
  if (!scenario.has_lines()) std::erase_if(news, is_of_bus);
  for (const Event& event : news) {
    if (event.action == Action::load) load_mw = event.mw;
  }
  if (!has_bus && (scenario.load.is_metered || record.load_mw.value_or(load_mw) == load_mw)) return;
  load_mw = record.load_mw.value_or(load_mw);
  news.push_back({.action = Action::load, .mw = load_mw});
}

/// A new grid has only the agents to tell it how the machines stand.
Notices doubts_about_machines(const Scenario& scenario, const Snapshot& first) {
  Notices doubts;
  if (!scenario.pmax_profiles.empty())
    doubts.emplace_back("under watch the weather stands still; `merit play` plays it");
  for (std::size_t unit = 0; unit < scenario.units.size(); ++unit) {
    if (!scenario.units[unit].machine.storage || first.readings[unit].is_running) continue;
    doubts.push_back(fmt::format(
        "unit {} is taken to hold its initial_mwh, since its agent is not there to give its charge",
        in_quotes(scenario.units[unit].id)));
  }
  return doubts;
}

/// Watches until an interrupt, or until the deployment has other units. It changes nothing itself:
/// the keeper performs what is asked on the page, and the record then tells of it.
void watch_one_fleet(const DeploymentOptions& options, RunOptions& run, Keeper& keeper,
                     unsigned part) {
  AttachOptions how = attach_options(options);
  how.follows_ticks = true;
  Attachment attached(options.folder, how);
  const Deployment& deployment = attached.deployment();
  Scenario scenario = deployment.at_rest;
  scenario.load.mw = attached.store().read().load_mw.value_or(scenario.load.mw);
  scenario.duration_s = 1e9;
  Session session(scenario, run);
  session.forbid([&](const Event& event) {
    check_allowed(deployment, event);
    if (options.is_inside && event.action == Action::pause)
      throw InputError(event.place, "a pause needs Docker, which is out of reach in here");
  });
  session.pin_dashboard(run);

  attached.greet();
  RecordFollower follower(attached);
  double load_mw = scenario.load.mw;
  BusLoads bus_loads = attached.store().read().buses;
  const auto route = [&](std::vector<Event> by_hand) {
    for (Event& event : by_hand) keeper.submit(std::move(event));
    try {
      std::vector<Event> news = follower.news();
      const Record& record = attached.store().read();
      follow_total_load(record, scenario, load_mw, news);
      bus_loads = record.buses;
      return news;
    } catch (const std::runtime_error&) {
      // The keeper tells of a record that cannot be read.
      return std::vector<Event>();
    }
  };
  const auto goes_on = [&](const Snapshot& now) {
    if (now.tick == 0) print_notices(doubts_about_machines(scenario, now));
    return now.tick % 8 != 0 || !deployment.is_outdated();
  };
  Onlooker onlooker(attached.fleet());
  Result result = session.play(attached.plan(), onlooker, Metering::by_hand,
                               {.route = route,
                                .goes_on = goes_on,
                                .differences = [&] { return keeper.differences(); },
                                .carries_on = true,
                                .bus_loads = &bus_loads});
  if (!run.out) return;
  // A replay ends once it has settled.
  scenario.duration_s.reset();
  result.differences = keeper.differences();
  // That is how a watch ends.
  if (result.ending == Ending::interrupted) result.failures.clear();
  if (is_interrupted()) {
    session.report(attached.plan(), result, true);
  } else {
    session.write_results(std::filesystem::path(*run.out) / fmt::format("part-{}", part),
                          attached.plan(), result, true);
  }
}

}  // namespace

int command_watch(const DeploymentOptions& options) {
  Attachment(options.folder, attach_options(options)).require_ownership();
  RunOptions run = options.run;
  if (!run.http) run.http = "127.0.0.1:0";
  run.is_behind_loopback = options.is_inside;
  catch_interrupts();
  std::optional<Guardian> guardian;
  Keeper keeper(options.folder, attach_options(options));
  if (!options.is_inside) guardian.emplace(options.folder, options.adopts);
  for (unsigned part = 1; !is_interrupted(); ++part) watch_one_fleet(options, run, keeper, part);
  return kDone;
}

}  // namespace merit
