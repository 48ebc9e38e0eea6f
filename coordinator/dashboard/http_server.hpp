#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "agent/net/address.hpp"

struct MHD_Daemon;  // NOLINT: libmicrohttpd's own name

namespace merit {

struct HttpRequest {
  std::string method;  ///< GET also for HEAD, whose answer loses its body on the way out
  std::string target;
  std::string host;
  std::string origin;
  std::string authorization;
  std::string body;
};

struct HttpResponse {
  unsigned status = 200;
  std::string type = "text/plain; charset=utf-8";
  std::string body;
  std::vector<std::pair<std::string, std::string>> headers;
};

/// Serves HTTP/1.1 on a thread of its own, on which it also calls the handler. Requests are
/// bounded in size, time and number.
class HttpServer {
 public:
  using Handler = std::function<HttpResponse(const HttpRequest&)>;

  /// Throws if the address cannot be bound. Port 0 takes a free one.
  HttpServer(const Address& address, Handler handler);
  HttpServer(const HttpServer&) = delete;
  HttpServer& operator=(const HttpServer&) = delete;
  ~HttpServer();

  [[nodiscard]] std::uint16_t port() const { return port_; }

 private:
  Handler handler_;
  std::uint16_t port_ = 0;
  MHD_Daemon* daemon_ = nullptr;
};

}  // namespace merit
