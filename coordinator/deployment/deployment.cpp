#include "coordinator/deployment/deployment.hpp"

#include <fmt/core.h>

#include <numeric>

#include "agent/config/toml.hpp"
#include "coordinator/deployment/locks.hpp"
#include "coordinator/input/scenario/scenario_reader.hpp"
#include "coordinator/input/scenario/scenario_writer.hpp"
#include "coordinator/system/files.hpp"
#include "coordinator/system/shell_word.hpp"

namespace merit {
namespace {

Seat read_seat(const Value& table, const Deployment& deployment, bool is_plaintext) {
  table.table({"id", "address", "control", "public_key", "host"});
  Seat seat{table.at("id").name(),
            {read_address(table.at("address")).text()},
            read_address(table.at("control")).text()};
  if (!is_plaintext) seat.contact.public_key = read_public_key(table.at("public_key"));
  if (deployment.venue == Venue::hosts) {
    seat.host =
        table.at("host").whole_number({1, static_cast<double>(deployment.hosts.size())}) - 1;
  }
  return seat;
}

/// `is_whole` also reads the scenario, and insists on the key.
Deployment read_layout(const std::filesystem::path& folder, std::string_view name, bool is_whole) {
  Notices notices;
  const Value root = parse_toml(read_text(folder / name, notices));
  root.check_format(kDeploymentFormat);
  root.table(
      {"format", "fleet", "venue", "plaintext", "allow_faults", "dashboard_port", "host", "agent"});
  Deployment deployment{
      .folder = std::filesystem::canonical(folder),
      .given_folder = folder.string(),
      .venue = static_cast<Venue>(root.at("venue").choice({"local", "compose", "hosts"})),
      .fleet = root.at("fleet").text(),
      .allows_faults = root.at("allow_faults").boolean(),
      .dashboard_port =
          static_cast<std::uint16_t>(root.number_or("dashboard_port", 0, {0, 65'535})),
      .layout_text = content_if_any(folder / name).value_or("")};
  if (!is_host_name(deployment.fleet))
    root.at("fleet").fail("may hold only letters, digits and hyphens");
  const bool is_plaintext = root.at("plaintext").boolean();
  try {
    if (!is_plaintext) deployment.keys = read_secret_key(folder / "coordinator.key");
  } catch (const InputError&) {
    if (is_whole) throw;
  }
  for (const Value& table : root.list_at("host")) deployment.hosts.push_back(read_host(table));
  for (const Value& table : root.list_at("agent"))
    deployment.seats.push_back(read_seat(table, deployment, is_plaintext));
  if (!is_whole) return deployment;

  deployment.scenario = read_scenario(folder / "scenario.toml", {}, notices);
  const auto& units = deployment.scenario.units;
  if (!std::equal(units.begin(), units.end(), deployment.seats.begin(), deployment.seats.end(),
                  [](const Unit& unit, const Seat& seat) { return unit.id == seat.id; })) {
    root.fail("its agents are not the units of scenario.toml; `merit add` is the way to add one");
  }
  Scenario& rest = deployment.at_rest = deployment.scenario;
  rest.load = rest.load.at_rest();
  rest.events.clear();
  for (auto& [unit, profile] : rest.pmax_profiles)
    profile.points = {{0, profile.at(0)}, {1, profile.at(0)}};
  rest.network.clear();
  rest.duration_s.reset();
  rest.expect = {};
  return deployment;
}

}  // namespace

void require_deployment(const std::filesystem::path& folder) {
  std::error_code ignored;
  if (!std::filesystem::exists(folder / "deployment.toml", ignored) &&
      !std::filesystem::exists(folder / kKeptLayout, ignored))
    throw InputError({folder.string()}, "this is not a deployment; `merit init` writes one");
}

Deployment Deployment::open(const std::filesystem::path& folder) {
  require_deployment(folder);
  std::optional<FileLock> lock;
  try {
    lock = lock_files(folder);
  } catch (const std::runtime_error&) {
    // A folder that cannot be written can still be read, and nobody is adding to it.
  }
  return read_layout(folder, "deployment.toml", true);
}

Deployment Deployment::open_layout(const std::filesystem::path& folder) {
  require_deployment(folder);
  try {
    return read_layout(folder, "deployment.toml", false);
  } catch (const InputError&) {
    if (!std::filesystem::exists(folder / kKeptLayout)) throw;
    return read_layout(folder, kKeptLayout, false);
  }
}

void Deployment::keep_layout() const {
  if (content_if_any(folder / kKeptLayout) != layout_text)
    write_file(folder / kKeptLayout, layout_text, Access::shared, Sync::to_disk);
}

bool Deployment::is_outdated() const {
  return content_if_any(folder / "deployment.toml") != layout_text;
}

void Deployment::save() const {
  constexpr std::array kVenues{"local", "compose", "hosts"};
  std::string text =
      fmt::format("format = {}\nfleet = {}\nvenue = \"{}\"\nplaintext = {}\nallow_faults = {}\n",
                  kDeploymentFormat, toml_text(fleet), kVenues[static_cast<std::size_t>(venue)],
                  !keys, allows_faults);
  if (venue == Venue::compose) text += fmt::format("dashboard_port = {}\n", dashboard_port);
  for (const LabHost& host : hosts) text += host_toml(host);
  for (const Seat& seat : seats) {
    text += fmt::format("\n[[agent]]\nid = {}\naddress = {}\ncontrol = {}\n", toml_text(seat.id),
                        toml_text(seat.contact.address), toml_text(seat.control));
    if (keys) text += "public_key = " + toml_text(seat.contact.public_key) + "\n";
    if (venue == Venue::hosts) text += fmt::format("host = {}\n", seat.host + 1);
  }
  // Only the coordinator may know every unit's cost.
  write_file(folder / "scenario.toml", scenario_toml(scenario), Access::owner_only, Sync::to_disk);
  write_file(folder / "deployment.toml", text, Access::shared, Sync::to_disk);
}

std::string Deployment::name_of(std::size_t unit) const {
  return unit_file_name(seats[unit].id);
}

std::vector<std::size_t> Deployment::all_units() const {
  std::vector<std::size_t> units(seats.size());
  std::iota(units.begin(), units.end(), 0);
  return units;
}

std::string Deployment::describe(std::size_t unit) const {
  return "unit " + in_quotes(seats[unit].id) +
         (venue == Venue::hosts ? " on " + hosts[seats[unit].host].ssh : "");
}

std::string Deployment::command(std::string_view name, std::string_view arguments) const {
  // A unit's id may look like an option.
  const bool has_dash =
      arguments.starts_with('-') || arguments.find(" -") != std::string_view::npos;
  return fmt::format("`merit {} {}{}{}{}`", name, has_dash ? "-- " : "", shell_word(given_folder),
                     arguments.empty() ? "" : " ", arguments);
}

Roster Deployment::roster() const {
  Roster roster{fleet, keys, {}};
  for (const Seat& seat : seats) roster.contacts.push_back({seat.control, seat.contact.public_key});
  return roster;
}

}  // namespace merit
