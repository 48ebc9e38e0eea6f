#include "coordinator/dashboard/http_server.hpp"

#include <microhttpd.h>
#include <netdb.h>
#include <netinet/in.h>

#include <cstring>
#include <memory>
#include <stdexcept>
#include <system_error>

#include "coordinator/system/descriptor.hpp"

namespace merit {
namespace {

constexpr std::size_t kMostBodyBytes = 64 << 10U;
constexpr std::size_t kMostHeaderBytes = 32 << 10U;
constexpr unsigned kMostConnections = 128;
constexpr unsigned kIdleSeconds = 15;
// Beyond this a body is not even read to its end, and so the client may miss the refusal.
constexpr std::size_t kMostSkippedBytes = 16 << 20U;

/// The body of a request, as it comes in.
struct Upload {
  std::string body;
  std::size_t bytes = 0;
};

std::string header_of(MHD_Connection* connection, const char* name) {
  const char* value = MHD_lookup_connection_value(connection, MHD_HEADER_KIND, name);
  return value != nullptr ? value : "";
}

/// The library takes the query apart.
std::string query_of(MHD_Connection* connection) {
  std::string query;
  const auto append = [](void* text, MHD_ValueKind /*kind*/, const char* key, const char* value) {
    std::string& so_far = *static_cast<std::string*>(text);
    so_far +=
        (so_far.empty() ? "?" : "&") + std::string(key) + "=" + (value != nullptr ? value : "");
    return MHD_YES;
  };
  MHD_get_connection_values(connection, MHD_GET_ARGUMENT_KIND, append, &query);
  return query;
}

MHD_Result send_response(MHD_Connection* connection, HttpResponse answer) {
  MHD_Response* response = MHD_create_response_from_buffer(answer.body.size(), answer.body.data(),
                                                           MHD_RESPMEM_MUST_COPY);
  if (response == nullptr) return MHD_NO;
  answer.headers.insert(answer.headers.end(), {{"Content-Type", answer.type},
                                               {"Cache-Control", "no-store"},
                                               {"X-Content-Type-Options", "nosniff"},
                                               {"X-Frame-Options", "DENY"}});
  for (const auto& [name, value] : answer.headers)
    MHD_add_response_header(response, name.c_str(), value.c_str());
  const MHD_Result result = MHD_queue_response(connection, answer.status, response);
  MHD_destroy_response(response);
  return result;
}

/// Called once for the headers, then for each piece of the body, and once more at its end.
MHD_Result take_request(void* handler, MHD_Connection* connection, const char* path,
                        const char* method, const char* /*version*/, const char* piece,
                        std::size_t* piece_size, void** state) {
  if (*state == nullptr) {
    *state = new Upload;
    return MHD_YES;
  }
  Upload& upload = *static_cast<Upload*>(*state);
  if (*piece_size > 0) {
    upload.bytes += *piece_size;
    if (upload.bytes <= kMostBodyBytes) upload.body.append(piece, *piece_size);
    *piece_size = 0;
    return upload.bytes <= kMostSkippedBytes ? MHD_YES : MHD_NO;
  }
  if (upload.bytes > kMostBodyBytes)
    return send_response(connection, {.status = 413, .body = "the request is larger than 64 KiB"});
  try {
    const HttpRequest request{std::strcmp(method, "HEAD") == 0 ? "GET" : method,
                              path + query_of(connection),
                              header_of(connection, "Host"),
                              header_of(connection, "Origin"),
                              header_of(connection, "Authorization"),
                              std::move(upload.body)};
    return send_response(connection, (*static_cast<HttpServer::Handler*>(handler))(request));
  } catch (const std::exception& error) {
    return send_response(connection, {.status = 500, .body = error.what()});
  }
}

void end_request(void* /*unused*/, MHD_Connection* /*connection*/, void** state,
                 MHD_RequestTerminationCode /*how*/) {
  delete static_cast<Upload*>(*state);
}

/// The library would not say why it cannot listen.
Descriptor listen_on(const Address& address) {
  const std::string doing = "cannot serve HTTP on " + address.text();
  const auto numeric = address.resolved();
  const addrinfo hints{.ai_flags = AI_NUMERICHOST, .ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  if (!numeric ||
      getaddrinfo(numeric->host.c_str(), std::to_string(address.port).c_str(), &hints, &found) != 0)
    throw std::runtime_error(doing + ": unknown host");
  const std::unique_ptr<addrinfo, void (*)(addrinfo*)> place(found, freeaddrinfo);
  Descriptor listener(socket(place->ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0), doing);
  const int on = 1;
  if (setsockopt(listener.number(), SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) != 0 ||
      bind(listener.number(), place->ai_addr, place->ai_addrlen) != 0 ||
      listen(listener.number(), SOMAXCONN) != 0)
    throw std::system_error(errno, std::generic_category(), doing);
  return listener;
}

}  // namespace

HttpServer::HttpServer(const Address& address, Handler handler) : handler_(std::move(handler)) {
  Descriptor listener = listen_on(address);
  // The port lies at the same place in both families.
  sockaddr_in6 bound{};
  socklen_t size = sizeof bound;
  getsockname(listener.number(), reinterpret_cast<sockaddr*>(&bound), &size);
  port_ = ntohs(bound.sin6_port);
  daemon_ = MHD_start_daemon(
      MHD_USE_POLL_INTERNAL_THREAD | MHD_USE_ITC, 0, nullptr, nullptr, take_request, &handler_,
      MHD_OPTION_LISTEN_SOCKET, listener.release(), MHD_OPTION_NOTIFY_COMPLETED, end_request,
      nullptr, MHD_OPTION_CONNECTION_LIMIT, kMostConnections, MHD_OPTION_CONNECTION_TIMEOUT,
      kIdleSeconds, MHD_OPTION_CONNECTION_MEMORY_LIMIT, kMostHeaderBytes, MHD_OPTION_END);
  if (daemon_ == nullptr) throw std::runtime_error("cannot serve HTTP on " + address.text());
}

HttpServer::~HttpServer() {
  MHD_stop_daemon(daemon_);
}

}  // namespace merit
