#pragma once

#include <chrono>
#include <zmq.hpp>

#include "agent/net/address.hpp"

namespace merit {

/// A CURVE handshake takes five round trips.
inline constexpr std::chrono::milliseconds kLongestHandshake{20'000};

/// The options that every TCP socket of ours has.
inline zmq::socket_t open_socket(zmq::context_t& context, zmq::socket_type type,
                                 const Address& address) {
  // The codec refuses and counts smaller frames than this; these just end the connection.
  constexpr std::int64_t kHardFrameLimit = std::int64_t{2} << 20U;
  // The high-water mark does not bound what sits in the kernel, and so not staleness either.
  // These still carry 100 messages a second over a round trip of 2 s, for which the sender is
  // charged over a kilobyte each until they are acknowledged.
  constexpr int kSendBufferBytes = 192 << 10U;
  constexpr int kReceiveBufferBytes = 64 << 10U;
  constexpr int kGiveUpMs = 6000;
  zmq::socket_t socket(context, type);
  socket.set(zmq::sockopt::linger, 0);
  socket.set(zmq::sockopt::maxmsgsize, kHardFrameLimit);
  socket.set(zmq::sockopt::sndbuf, kSendBufferBytes);
  socket.set(zmq::sockopt::rcvbuf, kReceiveBufferBytes);
  socket.set(zmq::sockopt::tcp_maxrt, kGiveUpMs);
  socket.set(zmq::sockopt::handshake_ivl, static_cast<int>(kLongestHandshake.count()));
  socket.set(zmq::sockopt::ipv6, address.is_ipv6());
  return socket;
}

}  // namespace merit
