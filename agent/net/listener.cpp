#include <array>
#include <cstring>
#include <stdexcept>
#include <utility>

#include "agent/net/gatekeeper.hpp"
#include "agent/net/socket_options.hpp"
#include "agent/net/sockets.hpp"

namespace merit {

Network::Network(std::optional<KeyPair> keys) : keys_(std::move(keys)) {
  constexpr int kMostSockets = 8192;
  context_ = std::make_unique<zmq::context_t>(1, kMostSockets);
}

Network::~Network() = default;

struct Listener::Parts {
  std::optional<Gatekeeper> gatekeeper;  // outlives the socket that it guards
  zmq::socket_t socket;
  zmq::socket_t monitor;
  zmq::message_t route;
  zmq::message_t payload;
};

Listener::Listener(const Network& network, const Address& address)
    : parts_(std::make_unique<Parts>()) {
  constexpr int kQueueLimit = 256;
  // A connection whose other end vanished sends nothing, so only the kernel can notice.
  constexpr int kKeepAliveSeconds = 30;
  const auto numeric = address.resolved();
  if (!numeric) throw std::runtime_error("cannot listen on " + address.text() + ": unknown host");
  zmq::socket_t& socket = parts_->socket;
  socket = open_socket(network.context(), zmq::socket_type::router, *numeric);
  socket.set(zmq::sockopt::rcvhwm, kQueueLimit);
  socket.set(zmq::sockopt::sndhwm, kQueueLimit);
  socket.set(zmq::sockopt::tcp_keepalive, 1);
  socket.set(zmq::sockopt::tcp_keepalive_idle, kKeepAliveSeconds);
  if (const auto& keys = network.keys()) {
    parts_->gatekeeper.emplace(network.context());
    socket.set(zmq::sockopt::zap_domain, "merit");
    socket.set(zmq::sockopt::curve_server, true);
    socket.set(zmq::sockopt::curve_secretkey, keys->secret_key);
  }
  const std::string monitor_name = "inproc://closed-" + numeric->text();
  if (zmq_socket_monitor(socket.handle(), monitor_name.c_str(), ZMQ_EVENT_DISCONNECTED) != 0)
    throw std::runtime_error("cannot listen on " + address.text() + ": " +
                             zmq_strerror(zmq_errno()));
  parts_->monitor = zmq::socket_t(network.context(), zmq::socket_type::pair);
  // A full queue of events would stop the I/O thread.
  parts_->monitor.set(zmq::sockopt::rcvhwm, 0);
  parts_->monitor.connect(monitor_name);
  try {
    socket.bind("tcp://" + numeric->text());
  } catch (const zmq::error_t& error) {
    throw std::runtime_error("cannot listen on " + address.text() + ": " + error.what());
  }
}

Listener::~Listener() {
  zmq_socket_monitor(parts_->socket.handle(), nullptr, 0);
}

void Listener::admit(const std::string& public_key) {
  if (parts_->gatekeeper) parts_->gatekeeper->admit(public_key);
}

std::uint64_t Listener::refusals() const {
  return parts_->gatekeeper ? parts_->gatekeeper->refusals() : 0;
}

std::optional<Listener::Frame> Listener::receive() {
  Parts& parts = *parts_;
  // The C calls report a signal by their result, where the C++ ones would throw.
  if (zmq_msg_recv(parts.route.handle(), parts.socket.handle(), ZMQ_DONTWAIT) < 0)
    return std::nullopt;
  std::size_t frames = 0;
  do {
    if (zmq_msg_recv(parts.payload.handle(), parts.socket.handle(), 0) >= 0) ++frames;
  } while (frames == 0 || parts.payload.more());
  const char* key = parts.gatekeeper ? zmq_msg_gets(parts.payload.handle(), "User-Id") : nullptr;
  return Frame{parts.route.to_string_view(), key != nullptr ? key : "",
               frames == 1 ? parts.payload.to_string_view() : "",
               zmq_msg_get(parts.payload.handle(), ZMQ_SRCFD)};
}

std::optional<int> Listener::closed() {
  // An event is two frames: its 16-bit kind with a 32-bit descriptor, and then an address.
  std::array<char, sizeof(std::uint16_t) + sizeof(std::int32_t)> event{};
  void* monitor = parts_->monitor.handle();
  if (zmq_recv(monitor, event.data(), event.size(), ZMQ_DONTWAIT) < 0) return std::nullopt;
  std::int32_t descriptor = 0;
  std::memcpy(&descriptor, event.data() + sizeof(std::uint16_t), sizeof descriptor);
  while (zmq_recv(monitor, event.data(), event.size(), 0) < 0 && errno == EINTR) {
  }
  return descriptor;
}

void Listener::reply(std::string_view route, std::string_view payload) {
  void* socket = parts_->socket.handle();
  if (zmq_send(socket, route.data(), route.size(), ZMQ_DONTWAIT | ZMQ_SNDMORE) < 0) return;
  while (zmq_send(socket, payload.data(), payload.size(), ZMQ_DONTWAIT) < 0 && errno == EINTR) {
  }
}

}  // namespace merit
