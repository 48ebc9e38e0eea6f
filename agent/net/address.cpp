#include "agent/net/address.hpp"

#include <arpa/inet.h>
#include <netdb.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>

namespace merit {

bool is_host_name(std::string_view host) {
  return !host.empty() && host.size() < NI_MAXHOST && host.front() != '-' &&
         std::all_of(host.begin(), host.end(), [](char letter) {
           return std::isalnum(static_cast<unsigned char>(letter)) != 0 ||
                  std::string_view(".-_:").find(letter) != std::string_view::npos;
         });
}

std::optional<Address> Address::parse(std::string_view text) {
  const std::size_t colon = text.rfind(':');
  if (colon == std::string_view::npos) return std::nullopt;
  std::string_view host = text.substr(0, colon);
  if (host.starts_with('[') && host.ends_with(']')) {
    host = host.substr(1, host.size() - 2);
  } else if (host.find(':') != std::string_view::npos) {
    return std::nullopt;
  }
  Address address{std::string(host)};
  const auto [end, error] =
      std::from_chars(text.data() + colon + 1, text.data() + text.size(), address.port);
  if (error != std::errc() || end != text.data() + text.size() || !is_host_name(host))
    return std::nullopt;
  return address;
}

std::string Address::text() const {
  return (is_ipv6() ? "[" + host + "]" : host) + ":" + std::to_string(port);
}

bool Address::is_numeric() const {
  in6_addr bytes{};
  return inet_pton(is_ipv6() ? AF_INET6 : AF_INET, host.c_str(), &bytes) == 1;
}

std::optional<Address> Address::resolved() const {
  if (is_numeric()) return *this;
  // IPv4 first: that is what an agent listens on unless told otherwise.
  for (const int family : {AF_INET, AF_INET6}) {
    const addrinfo hints{.ai_family = family, .ai_socktype = SOCK_STREAM};
    addrinfo* found = nullptr;
    if (getaddrinfo(host.c_str(), nullptr, &hints, &found) != 0) continue;
    std::array<char, NI_MAXHOST> number{};
    const int error = getnameinfo(found->ai_addr, found->ai_addrlen, number.data(), number.size(),
                                  nullptr, 0, NI_NUMERICHOST);
    freeaddrinfo(found);
    if (error == 0) return Address{number.data(), port};
  }
  return std::nullopt;
}

}  // namespace merit
