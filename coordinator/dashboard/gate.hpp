#pragma once

#include <optional>
#include <string>

#include "coordinator/dashboard/http_server.hpp"

namespace merit {

/// Decides which requests the dashboard answers.
class Gate {
 public:
  /// The token is MERIT_TOKEN, or else random.
  explicit Gate(Address bound);

  [[nodiscard]] const std::string& token() const { return token_; }
  /// The refusal of a request that may not pass. Watching needs no token; the rest does.
  [[nodiscard]] std::optional<HttpResponse> refusal_of(const HttpRequest& request) const;

 private:
  [[nodiscard]] bool is_our_name(const std::string& host_header) const;

  Address bound_;
  bool is_on_loopback_ = true;
  std::string token_;
};

}  // namespace merit
