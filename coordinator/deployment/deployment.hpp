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

enum class Venue : std::uint8_t { local, compose, hosts };

/// Where one agent runs.
struct Seat {
  Contact contact;      ///< as the other agents reach it
  std::string control;  ///< the address at which the coordinator does
  std::size_t host = 0;
};

/// A folder written by `merit init`, as the coordinator sees it.
struct Deployment {
  std::filesystem::path folder;
  Venue venue = Venue::local;
  std::string fleet;
  std::optional<KeyPair> keys;  ///< the coordinator's
  bool allows_faults = false;
  std::uint16_t dashboard_port = 0;  ///< of the Compose testbed
  std::vector<LabHost> hosts;
  std::vector<Seat> seats;  ///< one for each unit of `scenario`
  Scenario scenario;

  static Deployment open(const std::filesystem::path& folder);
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
};

}  // namespace merit
