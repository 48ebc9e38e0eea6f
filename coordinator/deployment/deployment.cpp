#include "coordinator/deployment/deployment.hpp"

#include <fmt/core.h>

#include "agent/config/toml.hpp"
#include "coordinator/input/scenario_reader.hpp"
#include "coordinator/input/scenario_writer.hpp"
#include "coordinator/system/files.hpp"

namespace merit {
namespace {

Seat read_seat(const Value& table, const Deployment& deployment) {
  table.table({"id", "address", "control", "public_key", "host"});
  Seat seat{{read_address(table.at("address")).text()}, read_address(table.at("control")).text()};
  if (deployment.keys) seat.contact.public_key = read_public_key(table.at("public_key"));
  if (deployment.venue == Venue::hosts) {
    seat.host =
        table.at("host").whole_number({1, static_cast<double>(deployment.hosts.size())}) - 1;
  }
  return seat;
}

}  // namespace

Deployment Deployment::open(const std::filesystem::path& folder) {
  if (!std::filesystem::exists(folder / "deployment.toml")) {
    throw InputError({folder.string()}, "this is not a deployment; `merit init` writes one");
  }
  Notices notices;
  const Value root = parse_toml(read_text(folder / "deployment.toml", notices));
  root.check_format(kDeploymentFormat);
  root.table(
      {"format", "fleet", "venue", "plaintext", "allow_faults", "dashboard_port", "host", "agent"});
  Deployment deployment{
      .folder = std::filesystem::absolute(folder).lexically_normal(),
      .venue = static_cast<Venue>(root.at("venue").choice({"local", "compose", "hosts"})),
      .fleet = root.at("fleet").text(),
      .allows_faults = root.at("allow_faults").boolean(),
      .dashboard_port =
          static_cast<std::uint16_t>(root.number_or("dashboard_port", 0, {0, 65'535})),
      .scenario = read_scenario(folder / "scenario.toml", {}, notices)};
  if (!is_host_name(deployment.fleet))
    root.at("fleet").fail("may hold only letters, digits and hyphens");
  if (!root.at("plaintext").boolean())
    deployment.keys = read_secret_key(folder / "coordinator.key");
  for (const Value& table : root.list_at("host")) deployment.hosts.push_back(read_host(table));

  const auto& units = deployment.scenario.units;
  const auto& tables = root.list_at("agent");
  for (std::size_t unit = 0; unit < std::max(units.size(), tables.size()); ++unit) {
    if (units.size() != tables.size() || tables[unit].at("id").name() != units[unit].id) {
      root.fail("its agents are not the units of scenario.toml; `merit add` is the way to add one");
    }
    deployment.seats.push_back(read_seat(tables[unit], deployment));
  }
  return deployment;
}

void Deployment::save() const {
  constexpr std::array kVenues{"local", "compose", "hosts"};
  std::string text =
      fmt::format("format = {}\nfleet = {}\nvenue = \"{}\"\nplaintext = {}\nallow_faults = {}\n",
                  kDeploymentFormat, toml_text(fleet), kVenues[static_cast<std::size_t>(venue)],
                  !keys, allows_faults);
  if (venue == Venue::compose) text += fmt::format("dashboard_port = {}\n", dashboard_port);
  for (const LabHost& host : hosts) text += host_toml(host);
  for (std::size_t unit = 0; unit < seats.size(); ++unit) {
    const Seat& seat = seats[unit];
    text += fmt::format("\n[[agent]]\nid = {}\naddress = {}\ncontrol = {}\n",
                        toml_text(scenario.units[unit].id), toml_text(seat.contact.address),
                        toml_text(seat.control));
    if (keys) text += "public_key = " + toml_text(seat.contact.public_key) + "\n";
    if (venue == Venue::hosts) text += fmt::format("host = {}\n", seat.host + 1);
  }
  // Only the coordinator may know every unit's cost.
  write_file(folder / "scenario.toml", scenario_toml(scenario), Access::owner_only);
  write_file(folder / "deployment.toml", text);
}

std::string Deployment::name_of(std::size_t unit) const {
  return unit_file_name(scenario.units[unit].id);
}

Roster Deployment::roster() const {
  Roster roster{fleet, keys, {}};
  for (const Seat& seat : seats) roster.contacts.push_back({seat.control, seat.contact.public_key});
  return roster;
}

}  // namespace merit
