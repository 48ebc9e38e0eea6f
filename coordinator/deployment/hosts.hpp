#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "agent/config/text_file.hpp"
#include "agent/config/value.hpp"

namespace merit {

inline constexpr std::uint16_t kFirstPort = 7400;

/// A lab machine.
struct LabHost {
  std::string ssh;  ///< as the ssh command takes it, such as user@name
  std::vector<std::string> ssh_options;
  std::string address;           ///< at which the other agents reach it
  std::string bind = "0.0.0.0";  ///< on which its agents listen
  std::uint16_t first_port = kFirstPort;
  std::string folder = ".merit";  ///< relative to the login's home, or absolute
  bool is_tunnelled = false;      ///< the coordinator reaches its agents through ssh
  std::string python;             ///< for a law; empty for the login's python3
  std::vector<Value> units;
};

LabHost read_host(const Value& table);
/// A [[host]] table without its units.
std::string host_toml(const LabHost& host);

/// A TOML file of [[host]] tables, or a plain list with one ssh destination a line.
std::vector<LabHost> parse_hosts(const Text& text);

}  // namespace merit
