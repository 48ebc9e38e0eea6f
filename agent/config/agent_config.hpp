#pragma once

#include <optional>
#include <string>
#include <vector>

#include "agent/config/text_file.hpp"
#include "agent/config/value.hpp"
#include "agent/model/settings.hpp"
#include "agent/net/address.hpp"
#include "agent/net/keys.hpp"
#include "agent/plant/settings.hpp"
#include "agent/wire/control.hpp"

namespace merit {

inline constexpr unsigned kAgentFormat = 1;

/// One agent's file: its own unit, its neighbours, and how to reach them.
struct AgentConfig {
  std::string fleet;
  Address listen;
  bool allows_faults = false;
  AgentSettings settings;
  std::vector<Contact> contacts;  ///< one for each of `settings.neighbours`
  std::optional<PlantSettings> plant;
  std::string law_path;  ///< as a file that is written is to name the law's

  std::optional<KeyPair> keys;  ///< none means plain text
  std::string secret_key_file;  ///< if set, the file names this instead of holding the key
  std::string coordinator_key;  ///< empty if nobody may give commands
};

AgentConfig parse_agent_config(const Text& text, Notices& notices);
std::string agent_config_toml(const AgentConfig& config);

/// A hash of what only a restart can change: the unit's cost and limits, the algorithm, the plant.
std::uint64_t settings_digest(const AgentConfig& config);

/// The table to append to a file for one more neighbour.
std::string neighbour_toml(const NeighbourSettings& neighbour, const Contact& contact);

Address read_address(const Value& value);
std::string read_public_key(const Value& value);
/// Refuses a file that other users can read.
KeyPair read_secret_key(const std::string& path);

}  // namespace merit
