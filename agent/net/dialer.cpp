#include <future>
#include <thread>
#include <utility>

#include "agent/net/socket_options.hpp"
#include "agent/net/sockets.hpp"

namespace merit {
namespace {

// libzmq gives up for good after a refused handshake, and a name may come to mean another host.
constexpr auto kRedialAfter = std::chrono::seconds(2);
constexpr auto kLookUpAgainAfter = std::chrono::milliseconds(250);
constexpr int kReconnectMs = 40;

/// libzmq would look a name up on its one I/O thread, and stall every other link meanwhile.
std::future<std::optional<Address>> look_up(const Address& address) {
  std::packaged_task<std::optional<Address>()> task([address] { return address.resolved(); });
  auto answer = task.get_future();
  if (address.is_numeric()) {
    task();
  } else {
    std::thread(std::move(task)).detach();  // so that a dead name server cannot hold up an exit
  }
  return answer;
}

}  // namespace

struct Dialer::Parts {
  const Network& network;
  Address address;
  std::string public_key;
  int queue_limit;
  std::future<std::optional<Address>> lookup;
  zmq::socket_t socket;
  /// An earlier try, kept beside the newer ones: on a long path it is the only one with time for
  /// its handshake.
  zmq::socket_t patient_socket;
  Clock::time_point patient_until;
  zmq::message_t incoming;
  std::optional<Clock::time_point> redial_at;

  void connect_if_known() {
    if (!lookup.valid() || lookup.wait_for(Clock::duration::zero()) != std::future_status::ready)
      return;
    const auto numeric = lookup.get();
    redial_at = Clock::now() + (numeric ? kRedialAfter : kLookUpAgainAfter);
    if (!numeric) return;
    socket = open_socket(network.context(), zmq::socket_type::dealer, *numeric);
    socket.set(zmq::sockopt::immediate, true);
    socket.set(zmq::sockopt::sndhwm, queue_limit);
    socket.set(zmq::sockopt::reconnect_ivl, kReconnectMs);
    if (const auto& keys = network.keys()) {
      socket.set(zmq::sockopt::curve_serverkey, public_key);
      socket.set(zmq::sockopt::curve_publickey, keys->public_key);
      socket.set(zmq::sockopt::curve_secretkey, keys->secret_key);
    }
    // If this fails, nothing can be sent, and that leads to another try.
    zmq_connect(socket.handle(), ("tcp://" + numeric->text()).c_str());
  }

  void dial() {
    socket.close();
    if (!lookup.valid()) lookup = look_up(address);
    connect_if_known();
  }

  void try_again() {
    if (socket && (!patient_socket || Clock::now() >= patient_until)) {
      patient_socket.swap(socket);
      patient_until = Clock::now() + kLongestHandshake;
    }
    dial();
  }
};

Dialer::Dialer(const Network& network, Address address, std::string public_key, int queue_limit)
    : parts_(new Parts{network, std::move(address), std::move(public_key), queue_limit}) {
  redial();
}

Dialer::Dialer(Dialer&&) noexcept = default;
Dialer& Dialer::operator=(Dialer&&) noexcept = default;
Dialer::~Dialer() = default;

void Dialer::redial() {
  parts_->patient_socket.close();
  parts_->dial();
}

bool Dialer::send(std::string_view payload) {
  Parts& parts = *parts_;
  parts.connect_if_known();
  for (zmq::socket_t* socket : {&parts.patient_socket, &parts.socket}) {
    if (!*socket || zmq_send(socket->handle(), payload.data(), payload.size(), ZMQ_DONTWAIT) < 0)
      continue;
    if (socket == &parts.patient_socket) {
      parts.socket.swap(parts.patient_socket);
      parts.lookup = {};
    }
    parts.patient_socket.close();
    parts.redial_at.reset();
    return true;
  }
  if (!parts.redial_at) parts.redial_at = Clock::now() + kRedialAfter;
  if (Clock::now() >= *parts.redial_at) parts.try_again();
  return false;
}

std::optional<std::string_view> Dialer::receive() {
  Parts& parts = *parts_;
  if (!parts.socket ||
      zmq_msg_recv(parts.incoming.handle(), parts.socket.handle(), ZMQ_DONTWAIT) < 0)
    return std::nullopt;
  return parts.incoming.to_string_view();
}

}  // namespace merit
