#include "coordinator/dashboard/gate.hpp"

#include <fmt/core.h>

#include <cstdlib>
#include <random>
#include <utility>

#include "agent/config/text_file.hpp"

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

Gate::Gate(Address bound, std::string token, bool is_in_container)
    : bound_(std::move(bound)), is_in_container_(is_in_container), token_(std::move(token)) {
  if (const auto numeric = bound_.resolved())
    is_on_loopback_ = numeric->host.rfind("127.", 0) == 0 || numeric->host == "::1";
  const char* chosen = std::getenv("MERIT_TOKEN");
  if (token_.empty() && chosen != nullptr) token_ = chosen;
  if (!token_.empty()) return;
  std::random_device random;
  for (int part = 0; part < 4; ++part) token_ += fmt::format("{:08x}", random());
}

/// Another site can point a name of its own at loopback, and would then count as this one.
bool Gate::is_our_name(const std::string& host_header) const {
  if (!is_on_loopback_ && !is_in_container_) return true;
  const auto named = Address::parse(host_header);
  const Address host = named ? *named : Address::parse(host_header + ":80").value_or(Address{});
  // Other containers call this one by a name with no dot, which no site can have.
  if (is_in_container_ && !host.host.empty() && host.host.find('.') == std::string::npos)
    return true;
  return host.is_numeric() || host.host == "localhost" || host.host == bound_.host;
}

std::optional<HttpResponse> Gate::refusal_of(const HttpRequest& request) const {
  if (!is_our_name(request.host))
    return HttpResponse{.status = 403, .body = "use this server's own address"};
  // The scenario holds every unit's cost.
  if (!request.target.starts_with(request.method == "GET" ? "/scenario.toml" : "/events"))
    return std::nullopt;
  if (!request.origin.empty() && request.origin != "http://" + request.host &&
      request.origin != "https://" + request.host) {
    return HttpResponse{.status = 403, .body = "other sites' pages cannot give commands"};
  }
  constexpr std::string_view kScheme = "bearer ";
  const std::string_view given = request.authorization;
  if (lower_case(given).starts_with(kScheme) &&
      is_same_secret(given.substr(kScheme.size()), token_))
    return std::nullopt;
  return HttpResponse{.status = 401,
                      .body = "commands need the right token",
                      .headers = {{"WWW-Authenticate", R"(Bearer realm="merit")"}}};
}

}  // namespace merit
