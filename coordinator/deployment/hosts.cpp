#include "coordinator/deployment/hosts.hpp"

#include <fmt/core.h>

#include <sstream>

#include "agent/config/toml.hpp"
#include "agent/net/address.hpp"
#include "coordinator/input/scenario/settings_file.hpp"

namespace merit {
namespace {

constexpr std::size_t kMostHosts = 1000;

std::string host_name(const Value& value) {
  if (!is_host_name(value.text())) value.fail("must be a host's name or number, without a port");
  return value.text();
}

}  // namespace

LabHost read_host(const Value& table) {
  table.table({"ssh", "ssh_options", "address", "bind", "first_port", "folder", "tunnel", "python",
               "units"});
  const Value& ssh = table.at("ssh");
  LabHost host{.ssh = ssh.text(), .units = table.list_at("units")};
  host.address = host.ssh.substr(host.ssh.rfind('@') + 1);
  if (!is_host_name(host.address) || host.ssh.starts_with('-') ||
      host.ssh.find_first_of(" \t\n") != std::string::npos) {
    ssh.fail("must be HOST or USER@HOST, not " + in_quotes(host.ssh));
  }
  for (const Value& option : table.list_at("ssh_options"))
    host.ssh_options.push_back(option.text());
  if (const Value* address = table.find("address")) host.address = host_name(*address);
  if (host.address.find(':') != std::string::npos) host.bind = "::";
  if (const Value* bind = table.find("bind")) host.bind = host_name(*bind);
  if (const Value* port = table.find("first_port"))
    host.first_port = static_cast<std::uint16_t>(port->whole_number({1, 65'000}));
  if (const Value* folder = table.find("folder")) {
    host.folder = folder->text().starts_with("~/") ? folder->text().substr(2) : folder->text();
    if (host.folder.empty() || host.folder.starts_with('-')) folder->fail("must be a path");
  }
  if (const Value* tunnel = table.find("tunnel")) host.is_tunnelled = tunnel->boolean();
  if (const Value* python = table.find("python")) {
    host.python = python->text();
    if (host.python.empty()) python->fail("must be a program");
  }
  return host;
}

std::string host_toml(const LabHost& host) {
  std::string options;
  for (const std::string& option : host.ssh_options)
    options += (options.empty() ? "" : ", ") + toml_text(option);
  const std::string python = host.python.empty() ? "" : "python = " + toml_text(host.python) + "\n";
  return fmt::format(
      "\n[[host]]\nssh = {}\nssh_options = [{}]\naddress = {}\nbind = {}\nfirst_port = {}\n"
      "folder = {}\ntunnel = {}\n{}",
      toml_text(host.ssh), options, toml_text(host.address), toml_text(host.bind), host.first_port,
      toml_text(host.folder), host.is_tunnelled, python);
}

std::vector<LabHost> parse_hosts(const Text& text) {
  std::vector<LabHost> hosts;
  if (text.content.find('=') != std::string::npos) {
    refuse_long_lists(text);
    const Value root = parse_toml(text);
    root.check_format(1);
    for (const Value& table : root.table({"format", "host"}).list_at("host"))
      hosts.push_back(read_host(table));
  } else {
    std::istringstream lines(text.content);
    Place place{text.name};
    for (std::string line; std::getline(lines, line) && hosts.size() <= kMostHosts;) {
      ++place.line;
      const std::string name(trimmed(line.substr(0, line.find('#'))));
      if (name.empty()) continue;
      hosts.push_back(read_host(
          {.place = place,
           .children = {
               {.kind = Value::Kind::text, .key = "ssh", .place = place, .spelling = name}}}));
    }
  }
  if (hosts.empty() || hosts.size() > kMostHosts)
    throw InputError({text.name}, fmt::format("must name 1 to {} hosts", kMostHosts));
  return hosts;
}

}  // namespace merit
