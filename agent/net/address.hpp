#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace merit {

struct Address {
  std::string host;  ///< a name or a number; IPv6 without its brackets
  std::uint16_t port = 0;

  /// Reads "host:port" or "[v6]:port".
  static std::optional<Address> parse(std::string_view text);
  [[nodiscard]] std::string text() const;
  [[nodiscard]] bool is_numeric() const;
  [[nodiscard]] bool is_ipv6() const { return host.find(':') != std::string::npos; }
  /// The same address by number. Blocks for as long as the name service takes.
  [[nodiscard]] std::optional<Address> resolved() const;
};

/// Whether `host` holds only what a host's name or number may, and cannot pass for an option.
bool is_host_name(std::string_view host);

}  // namespace merit
