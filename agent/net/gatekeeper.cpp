#include "agent/net/gatekeeper.hpp"

#include <array>
#include <cerrno>
#include <vector>

namespace merit {
namespace {

constexpr const char* kEndpoint = "inproc://zeromq.zap.01";
// The frames of a request, by ZeroMQ's RFC 27.
constexpr std::size_t kRequestId = 1;
constexpr std::size_t kMechanism = 5;
constexpr std::size_t kClientKey = 6;
constexpr std::size_t kKeyBytes = 32;

std::vector<zmq::message_t> receive_request(zmq::socket_t& socket) {
  std::vector<zmq::message_t> frames;
  while (frames.empty() || frames.back().more()) {
    zmq::message_t frame;
    if (zmq_msg_recv(frame.handle(), socket.handle(), 0) >= 0) {
      frames.push_back(std::move(frame));
    } else if (errno != EINTR) {
      return {};
    }
  }
  return frames;
}

std::string proven_key(const std::vector<zmq::message_t>& request) {
  if (request.size() <= kClientKey || request[kMechanism].to_string_view() != "CURVE" ||
      request[kClientKey].size() != kKeyBytes)
    return {};
  std::array<char, 41> text{};
  return zmq_z85_encode(text.data(), request[kClientKey].data<std::uint8_t>(), kKeyBytes);
}

}  // namespace

Gatekeeper::Gatekeeper(zmq::context_t& context)
    : handler_(context, zmq::socket_type::rep), stopper_(context, zmq::socket_type::req) {
  handler_.set(zmq::sockopt::linger, 0);
  stopper_.set(zmq::sockopt::linger, 0);
  handler_.bind(kEndpoint);
  stopper_.connect(kEndpoint);
  thread_ = std::thread([this] { serve(); });
}

Gatekeeper::~Gatekeeper() {
  while (zmq_send(stopper_.handle(), "", 0, 0) < 0 && errno == EINTR) {
  }
  thread_.join();
}

void Gatekeeper::admit(const std::string& public_key) {
  const std::scoped_lock lock(mutex_);
  admitted_.insert(public_key);
}

bool Gatekeeper::is_admitted(const std::string& public_key) {
  const std::scoped_lock lock(mutex_);
  return !public_key.empty() && admitted_.contains(public_key);
}

void Gatekeeper::serve() {
  // A request of one frame is the destructor's.
  for (auto request = receive_request(handler_); request.size() > 1;
       request = receive_request(handler_)) {
    const std::string key = proven_key(request);
    const bool admitted = is_admitted(key);
    if (!admitted) ++refusals_;
    // The key goes back as the User-Id, which then marks each message of the connection.
    const std::array<std::string_view, 6> reply{
        "1.0", request[kRequestId].to_string_view(), admitted ? "200" : "400", "", key, ""};
    for (const std::string_view& frame : reply) {
      const int flags = &frame == &reply.back() ? 0 : ZMQ_SNDMORE;
      while (zmq_send(handler_.handle(), frame.data(), frame.size(), flags) < 0 && errno == EINTR) {
      }
    }
  }
}

}  // namespace merit
