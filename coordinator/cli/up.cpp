// `merit up`, and `merit add`, which ends by bringing its units up.
#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "coordinator/cli/commands.hpp"
#include "coordinator/deployment/attachment.hpp"
#include "coordinator/deployment/founding.hpp"

namespace merit {
namespace {

using Seconds = std::chrono::duration<double>;

constexpr Seconds kPatience{30};

/// A neighbour that runs, but with which `unit` has no link.
std::optional<std::size_t> unlinked_neighbour(Attachment& attached, std::size_t unit) {
  const auto& readings = attached.fleet().readings();
  for (const std::size_t other : attached.plan().neighbours[unit]) {
    if (!readings[unit].is_running || !readings[other].is_running) continue;
    const auto& links = readings[unit].links;
    const bool is_linked = std::any_of(links.begin(), links.end(), [&](const LinkReport& link) {
      return link.neighbour == attached.plan().agents[other].id &&
             (link.is_heard || link.is_listening);
    });
    if (!is_linked) return other;
  }
  return std::nullopt;
}

void await_agents(Attachment& attached, const std::vector<std::size_t>& units, bool has_faults) {
  LiveFleet& fleet = attached.fleet();
  const Seconds patience = kPatience + 10 * Seconds(attached.plan().algorithm.tick_s);
  const auto is_other = [&](std::size_t unit) {
    return std::find(units.begin(), units.end(), unit) == units.end();
  };
  const auto silent = fleet.wait_for_all(
      [&](std::size_t unit) { return is_other(unit) || fleet.client(unit).telemetry(); }, patience);
  if (!silent.empty()) {
    throw std::runtime_error(
        fmt::format("{} does not answer. Is its port open to this host? If only ssh is, set tunnel "
                    "= true. Its log ends:\n{}",
                    attached.describe(silent.front()), attached.site().log_of(silent.front(), 3)));
  }
  // After a quiet crash the process is still there, so starting it has changed nothing.
  const auto has_crashed = [&](std::size_t unit) {
    const auto& telemetry = fleet.client(unit).telemetry();
    return !is_other(unit) && telemetry && telemetry->has_crashed;
  };
  for (const std::size_t unit : units) {
    if (has_crashed(unit)) fleet.client(unit).order(order::SetMode{Mode::running});
  }
  const auto asleep = fleet.wait_for_all(std::not_fn(has_crashed), patience);
  if (!asleep.empty())
    throw std::runtime_error(attached.describe(asleep.front()) + " does not wake from its crash");
  if (has_faults) return;
  const auto lonely = fleet.wait_for_all(
      [&](std::size_t unit) { return is_other(unit) || !unlinked_neighbour(attached, unit); },
      patience);
  if (!lonely.empty()) {
    const std::size_t unit = lonely.front();
    throw std::runtime_error(fmt::format(
        "{} and {} run, but cannot link up. Can each reach the other's address and port?",
        attached.describe(unit),
        attached.describe(unlinked_neighbour(attached, unit).value_or(unit))));
  }
}

std::optional<std::size_t> chosen_host(const Deployment& deployment,
                                       const std::optional<std::string>& name) {
  if (!name) return std::nullopt;
  for (std::size_t host = 0; host < deployment.hosts.size(); ++host) {
    if (deployment.hosts[host].ssh == *name || deployment.hosts[host].address == *name) return host;
  }
  throw InputError({"--host"}, in_quotes(*name) + " is not a host of this deployment");
}

}  // namespace

int command_up(const DeploymentOptions& options) {
  const Deployment deployment = Deployment::open(options.folder);
  if (deployment.venue != Venue::compose && options.with_coordinator) {
    throw InputError({"--coordinator"},
                     "this is for Compose; `merit watch` serves the dashboard of any deployment");
  }
  std::vector<std::size_t> units(deployment.seats.size());
  std::iota(units.begin(), units.end(), 0);
  site_of(deployment, {options.base_image, options.with_coordinator})->start(units);
  Attachment attached(deployment);
  await_agents(attached, units, !attached.standing_state().events.empty());
  fmt::print("{} agents are up\n", units.size());
  if (options.with_coordinator) {
    fmt::print("dashboard: http://127.0.0.1:{}/ (`docker logs {}-coordinator` shows its token)\n",
               deployment.dashboard_port, deployment.fleet);
  }
  return kDone;
}

int command_add(const DeploymentOptions& options) {
  Deployment deployment = Deployment::open(options.folder);
  const auto host = chosen_host(deployment, options.host);
  Notices notices;
  std::vector<Unit> newcomers =
      read_scenario(options.run.scenario.file, {{"load.mw=0"}}, notices).units;
  print_notices(notices);
  for (const Unit& unit : newcomers) {
    const auto& units = deployment.scenario.units;
    if (std::any_of(units.begin(), units.end(),
                    [&](const Unit& one) { return one.id == unit.id; })) {
      throw InputError(unit.place, "the fleet has a unit " + in_quotes(unit.id) + " already");
    }
    if (unit.load_mw.value_or(0) != 0)
      throw InputError(unit.place,
                       "a unit that is added cannot bring a load; raise the load with `merit ctl`");
  }

  std::vector<std::size_t> added;
  std::vector<Introduction> introductions;
  for (Unit& unit : newcomers) {
    added.push_back(deployment.seats.size());
    for (Introduction& introduction : add_unit(deployment, std::move(unit), host))
      introductions.push_back(std::move(introduction));
  }
  Attachment attached(deployment);
  attached.fleet().begin();
  const auto& readings = attached.fleet().readings();
  if (std::none_of(readings.begin(), readings.end(),
                   [](const UnitReading& one) { return one.is_running; })) {
    fmt::print("added {} to the files; `merit up` starts the fleet\n", added.size());
    return kDone;
  }
  for (const auto& [unit, order] : introductions) attached.fleet().client(unit).order(order);
  attached.site().start(added);
  await_agents(attached, added, !attached.standing_state().events.empty());
  attached.finish();
  fmt::print("added {}; the fleet has {} units\n", added.size(), deployment.seats.size());
  return kDone;
}

}  // namespace merit
