#include "coordinator/dashboard/http_server.hpp"

#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/core/tcp_stream.hpp>
#include <boost/beast/http/read.hpp>
#include <boost/beast/http/string_body.hpp>
#include <boost/beast/http/write.hpp>
#include <optional>
#include <thread>

namespace merit {
namespace {

namespace asio = boost::asio;
namespace http = boost::beast::http;
using boost::system::error_code;
using Tcp = asio::ip::tcp;

constexpr std::size_t kMostBodyBytes = 64 << 10U;
constexpr std::size_t kMostConnections = 128;
constexpr std::chrono::seconds kIdleLimit{15};

class Connection : public std::enable_shared_from_this<Connection> {
 public:
  Connection(Tcp::socket socket, const HttpServer::Handler& handler, std::size_t& open)
      : stream_(std::move(socket)), handler_(handler), open_(open) {
    ++open_;
  }
  Connection(const Connection&) = delete;
  Connection& operator=(const Connection&) = delete;
  ~Connection() { --open_; }

  void read() {
    parser_.emplace().body_limit(kMostBodyBytes);
    stream_.expires_after(kIdleLimit);
    http::async_read(
        stream_, buffer_, *parser_,
        [self = shared_from_this()](error_code error, std::size_t /*bytes*/) {
          if (error == http::error::body_limit)
            return self->write({413, "text/plain", "the request is larger than 64 KiB"}, false);
          if (!error) self->answer(self->parser_->get());
        });
  }

 private:
  void answer(const http::request<http::string_body>& request) {
    HttpResponse response;
    try {
      response = handler_({std::string(request.method_string()), std::string(request.target()),
                           std::string(request[http::field::host]),
                           std::string(request[http::field::origin]),
                           std::string(request[http::field::authorization]), request.body()});
    } catch (const std::exception& error) {
      response = {.status = 500, .body = error.what()};
    }
    // An answer to HEAD has no body, so the next one on this connection could not be told from it.
    write(std::move(response), request.keep_alive() && request.method() != http::verb::head);
  }

  void write(HttpResponse answer, bool keeps_alive) {
    response_ = {};
    response_.result(answer.status);
    response_.set(http::field::content_type, answer.type);
    response_.set(http::field::cache_control, "no-store");
    response_.set("X-Content-Type-Options", "nosniff");
    response_.set("X-Frame-Options", "DENY");
    response_.keep_alive(keeps_alive);
    response_.body() = std::move(answer.body);
    response_.prepare_payload();
    http::async_write(
        stream_, response_,
        [self = shared_from_this(), keeps_alive](error_code error, std::size_t /*bytes*/) {
          if (!error && keeps_alive) self->read();
        });
  }

  boost::beast::tcp_stream stream_;
  boost::beast::flat_buffer buffer_;
  std::optional<http::request_parser<http::string_body>> parser_;
  http::response<http::string_body> response_;
  const HttpServer::Handler& handler_;
  std::size_t& open_;
};

}  // namespace

struct HttpServer::Parts {
  // Connections use these two until the context is gone.
  Handler handler;
  std::size_t open = 0;
  asio::io_context io{1};
  Tcp::acceptor acceptor{io};
  std::thread thread;

  void accept() {
    acceptor.async_accept([this](error_code error, Tcp::socket socket) {
      if (!error && open < kMostConnections)
        std::make_shared<Connection>(std::move(socket), handler, open)->read();
      accept();
    });
  }
};

HttpServer::HttpServer(const Address& address, Handler handler)
    : parts_(std::make_unique<Parts>()) {
  parts_->handler = std::move(handler);
  try {
    const Tcp::endpoint endpoint(asio::ip::make_address(address.resolved().value_or(address).host),
                                 address.port);
    parts_->acceptor = Tcp::acceptor(parts_->io, endpoint);
  } catch (const boost::system::system_error& error) {
    throw std::runtime_error("cannot serve HTTP on " + address.text() + ": " +
                             error.code().message());
  }
  parts_->accept();
  parts_->thread = std::thread([this] { parts_->io.run(); });
}

HttpServer::~HttpServer() {
  parts_->io.stop();
  parts_->thread.join();
}

std::uint16_t HttpServer::port() const {
  return parts_->acceptor.local_endpoint().port();
}

}  // namespace merit
