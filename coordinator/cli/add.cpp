#include <fmt/core.h>

#include <algorithm>

#include "agent/law/plugin/needs.hpp"
#include "agent/loader/loader.hpp"
#include "coordinator/cli/operation.hpp"
#include "coordinator/deployment/founding.hpp"
#include "coordinator/deployment/locks.hpp"
#include "coordinator/operation/reconcile.hpp"
#include "coordinator/operation/starting.hpp"

namespace merit {
namespace {

std::optional<std::size_t> chosen_host(const Deployment& deployment,
                                       const std::optional<std::string>& name) {
  if (!name) return std::nullopt;
  for (std::size_t host = 0; host < deployment.hosts.size(); ++host) {
    if (deployment.hosts[host].ssh == *name || deployment.hosts[host].address == *name) return host;
  }
  throw InputError({"--host"}, in_quotes(*name) + " is not a host of this deployment");
}

void check_law_takes(const std::vector<Unit>& newcomers, Algorithm algorithm) {
  try {
    load_law(algorithm);
  } catch (const InputError&) {
    // It may load on the newcomers' hosts, and they then check for themselves.
    return;
  }
  for (const Unit& unit : newcomers) {
    const std::string objection =
        objection_to_unit({.id = unit.id, .generator = unit.generator, .algorithm = algorithm});
    if (!objection.empty()) throw InputError(unit.place, objection);
  }
}

std::vector<Unit> read_newcomers(const Deployment& deployment, const ScenarioOptions& options) {
  const std::string& file = options.file;
  if (deployment.scenario.has_lines_or_losses())
    throw InputError({file},
                     "a unit cannot be added to a fleet with grid.lines or grid.losses, which "
                     "have no place for it; put it in the scenario, and `merit init` anew");
  std::vector<Override> overrides = options.overrides();
  overrides.push_back({"load.mw=0"});
  Notices notices;
  if (deployment.scenario.grid) overrides.push_back({"grid.dynamics=false"});
  Scenario given = read_scenario(file, overrides, notices);
  if (!given.pmax_profiles.empty())
    throw InputError(
        {file},
        "a unit that is added cannot bring a pmax_profile; give it in the scenario that is played");
  std::vector<Unit> newcomers = std::move(given.units);
  print_notices(notices);
  const auto& units = deployment.scenario.units;
  if (units.size() + newcomers.size() > kMostAgents)
    throw InputError({file}, fmt::format("a deployment has {} units at most", kMostAgents));
  for (const Unit& unit : newcomers) {
    if (std::any_of(units.begin(), units.end(), [&](const Unit& one) { return one.id == unit.id; }))
      throw InputError(unit.place, "the fleet has a unit " + in_quotes(unit.id) + " already");
    if (unit.machine.ramp && deployment.scenario.algorithm.regulation.horizon_s == 0)
      throw InputError(
          unit.place,
          "a unit with a ramp rate can join only a fleet that has ramps, or an algorithm.horizon");
    if (unit.load_mw.value_or(0) != 0)
      throw InputError(unit.place,
                       "a unit that is added cannot bring a load; raise the load with `merit ctl`");
  }
  check_law_takes(newcomers, deployment.scenario.algorithm);
  return newcomers;
}

/// The units from `first` on are new. Throws if a neighbour of theirs could not be told.
Start start_of_newcomers(Attachment& attached, std::size_t first) {
  Start start;
  std::set<std::size_t> neighbours;
  for (std::size_t unit = first; unit < attached.deployment().seats.size(); ++unit) {
    start.units.push_back(unit);
    for (const std::size_t other : attached.plan().neighbours[unit]) {
      if (other < first) neighbours.insert(other);
    }
  }
  Differences deaf;
  for (const std::size_t unit : neighbours) {
    const Liveness liveness = attached.fleet().readings()[unit].liveness;
    if (liveness != Liveness::answering && liveness != Liveness::stopped)
      deaf.push_back(silence_of(attached, unit));
    if (!attached.launcher().is_foreign(unit)) start.also_prepared.push_back(unit);
  }
  if (!deaf.empty()) throw Failure("a new unit's neighbours cannot be told of it", deaf);
  return start;
}

}  // namespace

int command_add(const DeploymentOptions& options) {
  const FileLock turn = begin_turn(options);
  const Deployment before = Deployment::open(options.folder);
  const auto host = chosen_host(before, options.host);
  const std::vector<Unit> newcomers = read_newcomers(before, options.run.scenario);
  if (is_claimed(before.folder, kPlayClaim))
    throw Failure("nothing was added: a scenario is being played; wait for its end", {});
  if (const auto owner = options.adopts ? std::nullopt : site_of(before)->other_owner())
    throw NotOwner(before, *owner);

  const FileBackup backup = add_units(before, newcomers, host);
  // No agent can be made to forget a neighbour, so from then on the files must stay.
  bool is_introduced = false;
  try {
    Attachment attached(options.folder, attach_options(options));
    tidy_up(attached);
    attached.greet();
    const auto& readings = attached.fleet().readings();
    if (std::all_of(readings.begin(), readings.end(),
                    [](const UnitReading& one) { return one.liveness == Liveness::stopped; })) {
      return report_done(
          "add", options.run.prints_json,
          fmt::format("added {} to the files; `merit up` starts the fleet", newcomers.size()), {});
    }
    attached.launcher().act(Act::look, attached.deployment().all_units());
    Start start = start_of_newcomers(attached, before.seats.size());
    start.on_answer = [&] { is_introduced = true; };
    bring_up(attached, start);
    return report_done(
        "add", options.run.prints_json,
        fmt::format("added {}; the fleet has {} units", newcomers.size(), readings.size()), {},
        lasting_differences(attached));
  } catch (const std::exception& error) {
    const Differences causes = causes_of(error);
    if (is_introduced) {
      throw Failure(fmt::format("{}. The new units stay in the files, and {} tries again",
                                error.what(), before.command("up")),
                    causes);
    }
    const FileLock lock = lock_files(before.folder);
    backup.restore();
    throw Failure(fmt::format("nothing was added: {}", error.what()), causes);
  }
}

}  // namespace merit
