#pragma once

#include <optional>
#include <string>

#include "coordinator/dashboard/http_server.hpp"

namespace merit {

/// Decides which requests the dashboard answers.
class Gate {
 public:
  /// An empty `token` stands for MERIT_TOKEN, or else a random one. `is_in_container` if it is
  /// published on the host's loopback, whatever it is bound to.
  Gate(Address bound, std::string token, bool is_in_container);

  [[nodiscard]] const std::string& token() const { return token_; }
  /// The refusal of a request that may not pass. Watching needs no token; the rest does.
  [[nodiscard]] std::optional<HttpResponse> refusal_of(const HttpRequest& request) const;

 private:
  [[nodiscard]] bool is_our_name(const std::string& host_header) const;

  Address bound_;
  bool is_on_loopback_ = true;
  bool is_in_container_;
  std::string token_;
};

}  // namespace merit
