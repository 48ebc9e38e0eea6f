#include "coordinator/deployment/founding.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <numeric>
#include <random>

#include "agent/config/law_keys.hpp"
#include "coordinator/deployment/agent_files.hpp"
#include "coordinator/deployment/compose_file.hpp"
#include "coordinator/deployment/locks.hpp"
#include "coordinator/fleet/law_setup.hpp"
#include "coordinator/input/units/unit_index.hpp"
#include "coordinator/system/descriptor.hpp"
#include "coordinator/system/files.hpp"

namespace merit {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kLinksOfANewUnit = 4;
constexpr double kMostLoadInFleets = 5;

/// Below the ports that the system hands out by itself, so that it is still free tomorrow.
std::uint16_t free_port(const Deployment& deployment) {
  std::random_device random;
  for (int attempt = 0; attempt < 1000; ++attempt) {
    const auto port = static_cast<std::uint16_t>(20'000 + random() % 12'000);
    const bool is_ours =
        port == deployment.dashboard_port ||
        std::any_of(deployment.seats.begin(), deployment.seats.end(), [&](const Seat& seat) {
          return seat.control.ends_with(fmt::format(":{}", port));
        });
    if (!is_ours && is_free_on_loopback(port)) return port;
  }
  throw std::runtime_error("found no free port on loopback");
}

std::size_t emptiest(const std::vector<std::size_t>& agents_by_host) {
  return static_cast<std::size_t>(std::min_element(agents_by_host.begin(), agents_by_host.end()) -
                                  agents_by_host.begin());
}

/// Each unit's host: the one that names it, or else the emptiest of those that name none.
std::vector<std::size_t> assign_hosts(const Deployment& deployment) {
  const UnitIndex index(deployment.scenario.units);
  std::vector<std::size_t> host_of(index.size(), kUnreachable);
  if (deployment.hosts.empty()) return std::vector<std::size_t>(index.size());
  std::vector<std::size_t> agents(deployment.hosts.size());
  for (std::size_t host = 0; host < agents.size(); ++host) {
    for (const Value& id : deployment.hosts[host].units) {
      if (std::exchange(host_of[index.find(id)], host) != kUnreachable)
        id.fail("places unit " + in_quotes(id.name()) + " twice");
      agents[host] = kUnreachable;
    }
  }
  for (std::size_t unit = 0; unit < host_of.size(); ++unit) {
    if (host_of[unit] != kUnreachable) continue;
    host_of[unit] = emptiest(agents);
    if (agents[host_of[unit]]++ == kUnreachable) {
      throw InputError(deployment.hosts.back().units.back().place,
                       "no host has unit " + in_quotes(index.id(unit)));
    }
  }
  return host_of;
}

/// Gives the next unit its seat.
Placement seat_next(Deployment& deployment, std::size_t host) {
  const std::string& id = deployment.scenario.units[deployment.seats.size()].id;
  Placement placement;
  Address control{"127.0.0.1"};
  if (deployment.venue == Venue::hosts) {
    const LabHost& lab = deployment.hosts[host];
    control = {lab.address, lab.first_port};
    const auto is_taken = [&](const Seat& seat) { return seat.control == control.text(); };
    while (std::any_of(deployment.seats.begin(), deployment.seats.end(), is_taken)) ++control.port;
    placement = {{lab.bind, control.port}, control};
  } else {
    control.port = free_port(deployment);
    placement = {control, control};
    if (deployment.venue == Venue::compose) {
      placement = {{"0.0.0.0", kFirstPort}, {unit_file_name(id), kFirstPort}};
    }
  }
  deployment.seats.push_back({id, {placement.advertised.text()}, control.text(), host});
  return placement;
}

void write_agent(const Deployment& deployment, std::size_t unit, AgentConfig config) {
  const fs::path folder = deployment.agent_folder(unit);
  prepare_folder(folder);
  fs::permissions(folder, fs::perms::owner_all);
  if (config.keys) {
    config.secret_key_file = "secret.key";
    write_file(folder / config.secret_key_file, config.keys->secret_key + "\n", Access::owner_only);
  }
  if (const auto& law = config.settings.algorithm.law) config.law_path = carried_path(*law);
  carry_law(config.settings.algorithm, folder);
  write_file(folder / "agent.toml", agent_config_toml(config), Access::owner_only);
}

void write_coordinator(const Deployment& deployment) {
  deployment.save();
  if (deployment.venue == Venue::compose) write_compose_file(deployment);
}

void write_all(Deployment& deployment, bool is_encrypted) {
  if (deployment.venue == Venue::compose) deployment.dashboard_port = free_port(deployment);
  std::vector<Placement> placements;
  for (const std::size_t host : assign_hosts(deployment))
    placements.push_back(seat_next(deployment, host));
  Enrolment enrolment =
      enrol(plan_fleet(deployment.scenario), placements, is_encrypted, deployment.allows_faults);
  deployment.fleet = enrolment.roster.fleet;
  deployment.keys = enrolment.roster.keys;
  double ratings_mw = 0;
  for (const Unit& unit : deployment.scenario.units) ratings_mw += rating_mw_of(unit);
  for (auto [unit, plant] : deployment.scenario.plants) {
    // An agent does not know how large its fleet is.
    if (plant.load && !plant.max_load_mw && ratings_mw > 0)
      plant.max_load_mw = kMostLoadInFleets * ratings_mw;
    enrolment.configs[unit].plant = plant;
  }
  for (std::size_t unit = 0; unit < placements.size(); ++unit) {
    deployment.seats[unit].contact = enrolment.roster.contacts[unit];
    write_agent(deployment, unit, enrolment.configs[unit]);
  }
  if (deployment.keys)
    write_file(deployment.folder / "coordinator.key", deployment.keys->secret_key + "\n",
               Access::owner_only);
  carry_law(deployment.scenario.algorithm, deployment.folder);
  write_file(deployment.folder / ".gitignore", "# This folder holds secret keys.\n*\n");
  write_coordinator(deployment);
}

std::vector<std::size_t> least_linked(const Graph& graph) {
  const Adjacency listeners = graph.listeners();
  std::vector<std::size_t> units(graph.size);
  std::iota(units.begin(), units.end(), 0);
  std::stable_sort(units.begin(), units.end(), [&](std::size_t one, std::size_t other) {
    return listeners[one].size() < listeners[other].size();
  });
  units.resize(std::min(units.size(), kLinksOfANewUnit));
  return units;
}

void add_unit(Deployment& deployment, Unit unit, std::optional<std::size_t> host,
              FileBackup& backup) {
  Scenario& scenario = deployment.scenario;
  // Any agent's file has the fleet's gains, which the newcomer must take as they are.
  AgentConfig config = read_agent_file(deployment, 0);
  const double weight = config.settings.neighbours.empty()
                            ? 1
                            : std::max(config.settings.neighbours[0].hear_weight,
                                       config.settings.neighbours[0].send_weight);
  const double listed_weight = scenario.graph.links.empty() ? 1 : scenario.graph.links[0].weight;
  const std::size_t added = scenario.units.size();
  const std::vector<std::size_t> neighbours = least_linked(scenario.graph);

  std::vector<std::size_t> agents_by_host(std::max<std::size_t>(deployment.hosts.size(), 1));
  for (const Seat& seat : deployment.seats) ++agents_by_host[seat.host];
  config.settings = {unit.id, unit.generator, unit.generator.limits_mw().low, std::nullopt,
                     config.settings.algorithm};
  scenario.initial_mw.push_back(config.settings.initial_mw);
  scenario.units.push_back(std::move(unit));
  config.settings.machine = scenario.agents_machine(added);
  ++scenario.graph.size;
  config.listen = seat_next(deployment, host.value_or(emptiest(agents_by_host))).listen;
  config.contacts.clear();
  config.plant.reset();
  if (config.keys)
    deployment.seats[added].contact.public_key =
        config.keys.emplace(KeyPair::generate()).public_key;

  for (const std::size_t other : neighbours) {
    scenario.graph.links.insert(scenario.graph.links.end(),
                                {{added, other, listed_weight}, {other, added, listed_weight}});
    config.settings.neighbours.push_back({scenario.units[other].id, weight, weight});
    config.contacts.push_back(deployment.seats[other].contact);
    // Appended, so that what was edited by hand stays.
    const fs::path path = deployment.agent_folder(other) / "agent.toml";
    backup.keep(path);
    Notices ignored;
    write_file(
        path,
        read_text(path, ignored).content +
            neighbour_toml({config.settings.id, weight, weight}, deployment.seats[added].contact),
        Access::owner_only);
  }
  backup.keep(deployment.agent_folder(added));
  write_agent(deployment, added, config);
}

}  // namespace

Deployment found(Deployment draft, bool is_encrypted) {
  const fs::path folder = fs::absolute(draft.folder / "").lexically_normal().parent_path();
  const fs::path staging = fmt::format("{}.{}.part", folder.string(), getpid());
  prepare_folder(staging);
  try {
    draft.folder = staging;
    write_all(draft, is_encrypted);
    prepare_folder(folder);
  } catch (...) {
    fs::remove_all(staging);
    throw;
  }
  const FileLock lock = lock_files(folder);
  for (const std::string_view stale : std::initializer_list<std::string_view>{
           "agents", "law", "state.toml", "record/record.toml", "coordinator.key", "compose.yaml",
           kComposeAdditions, kKeptLayout})
    fs::remove_all(folder / stale);
  for (const auto& entry : std::vector(fs::directory_iterator(staging), {}))
    fs::rename(entry, folder / entry.path().filename());
  fs::remove(staging);
  draft.folder = folder;
  return draft;
}

FileBackup add_units(Deployment deployment, std::vector<Unit> units,
                     std::optional<std::size_t> host) {
  const FileLock lock = lock_files(deployment.folder);
  FileBackup backup;
  try {
    for (const char* name : {"deployment.toml", "scenario.toml", "compose.yaml"})
      backup.keep(deployment.folder / name);
    for (Unit& unit : units) add_unit(deployment, std::move(unit), host, backup);
    write_coordinator(deployment);
  } catch (...) {
    backup.restore();
    throw;
  }
  return backup;
}

}  // namespace merit
