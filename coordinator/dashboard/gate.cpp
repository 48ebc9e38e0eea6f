#include "coordinator/dashboard/gate.hpp"

#include <fmt/core.h>

#include <cstdlib>
#include <random>
#include <utility>

namespace merit {
namespace {

/// Takes as long wherever the first difference is.
bool is_same_secret(std::string_view given, std::string_view secret) {
  std::size_t difference = given.size() ^ secret.size();
  for (std::size_t i = 0; i < secret.size(); ++i)
    difference |= static_cast<unsigned char>(secret[i] ^ (i < given.size() ? given[i] : 0));
  return difference == 0;
}

}  // namespace

Gate::Gate(Address bound) : bound_(std::move(bound)) {
  if (const auto numeric = bound_.resolved())
    is_on_loopback_ = numeric->host.rfind("127.", 0) == 0 || numeric->host == "::1";
  const char* chosen = std::getenv("MERIT_TOKEN");
  if (chosen != nullptr) token_ = chosen;
  if (!token_.empty()) return;
  std::random_device random;
  for (int part = 0; part < 4; ++part) token_ += fmt::format("{:08x}", random());
}

/// Another site can point a name of its own at loopback, and would then count as this one.
bool Gate::is_our_name(const std::string& host_header) const {
  if (!is_on_loopback_) return true;
  const auto named = Address::parse(host_header);
  const Address host = named ? *named : Address::parse(host_header + ":80").value_or(Address{});
  return host.is_numeric() || host.host == "localhost" || host.host == bound_.host;
}

std::optional<HttpResponse> Gate::refusal_of(const HttpRequest& request) const {
  if (!is_our_name(request.host))
    return HttpResponse{.status = 403, .body = "use this server's own address"};
  // The scenario holds every unit's cost.
  if (request.method == "GET" && !request.target.starts_with("/scenario.toml")) return std::nullopt;
  if (!request.origin.empty() && request.origin != "http://" + request.host &&
      request.origin != "https://" + request.host) {
    return HttpResponse{.status = 403, .body = "other sites' pages cannot give commands"};
  }
  if (!is_same_secret(request.authorization, "Bearer " + token_))
    return HttpResponse{.status = 401, .body = "commands need the right token"};
  return std::nullopt;
}

}  // namespace merit
