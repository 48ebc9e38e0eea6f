#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "coordinator/deployment/hosts.hpp"
#include "coordinator/fleet/roster.hpp"
#include "coordinator/model/scenario.hpp"

namespace merit {

inline constexpr unsigned kDeploymentFormat = 1;
inline constexpr std::size_t kMostAgents = 2000;
/// deployment.toml as it was when agents were last started.
inline constexpr std::string_view kKeptLayout = ".started.toml";

enum class Venue : std::uint8_t { local, compose, hosts };

/// Where one agent runs.
struct Seat {
  std::string id;
  Contact contact;      ///< as the other agents reach it
  std::string control;  ///< the address at which the coordinator does
  std::size_t host = 0;
};

/// Throws an InputError unless `merit init` has written there.
void require_deployment(const std::filesystem::path& folder);

/// A folder written by `merit init`, as the coordinator sees it.
struct Deployment {
  std::filesystem::path folder;
  std::string given_folder;  ///< as the user named it
  Venue venue = Venue::local;
  std::string fleet;
  std::optional<KeyPair> keys;  ///< the coordinator's
  bool allows_faults = false;
  std::uint16_t dashboard_port = 0;  ///< of the Compose testbed
  std::vector<LabHost> hosts;
  std::vector<Seat> seats;  ///< one for each unit of `scenario`
  Scenario scenario;
  Scenario at_rest;  ///< the same with no events, faults or end, and a load that stands still
  std::string layout_text;  ///< deployment.toml as it was read

  static Deployment open(const std::filesystem::path& folder);
  /// Only where the agents run, for stopping them whatever else is broken. The scenario is empty,
  /// and `keys` too if they cannot be read.
  static Deployment open_layout(const std::filesystem::path& folder);
  /// Keeps a copy of deployment.toml for open_layout() to fall back on.
  void keep_layout() const;
  /// Whether `merit add` or `merit init` has written another since it was opened.
  [[nodiscard]] bool is_outdated() const;
  /// Writes deployment.toml and scenario.toml.
  void save() const;

  /// "unit-7", which names its folder and its Compose service.
  [[nodiscard]] std::string name_of(std::size_t unit) const;
  /// That name made unique on a host, for its container or systemd unit.
  [[nodiscard]] std::string full_name_of(std::size_t unit) const {
    return fleet + "-" + name_of(unit);
  }
  [[nodiscard]] std::filesystem::path agent_folder(std::size_t unit) const {
    return folder / "agents" / name_of(unit);
  }
  [[nodiscard]] Roster roster() const;
  [[nodiscard]] std::vector<std::size_t> all_units() const;
  /// "unit '7'", with "on lab2" if it is on a lab host.
  [[nodiscard]] std::string describe(std::size_t unit) const;
  /// "`merit up fleet`", for advice.
  [[nodiscard]] std::string command(std::string_view name, std::string_view arguments = "") const;
};

}  // namespace merit
