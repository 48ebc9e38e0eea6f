#pragma once

#include <zmq.hpp>

#include "agent/net/address.hpp"

namespace merit {

/// The options that every TCP socket of ours has.
inline zmq::socket_t open_socket(zmq::context_t& context, zmq::socket_type type,
                                 const Address& address) {
  // The codec refuses and counts smaller frames than this; these just end the connection.
  constexpr std::int64_t kHardFrameLimit = std::int64_t{2} << 20U;
  // The high-water mark does not bound what sits in the kernel, and so not staleness either.
  constexpr int kKernelBufferBytes = 16 << 10U;
  constexpr int kGiveUpMs = 3000;
  zmq::socket_t socket(context, type);
  socket.set(zmq::sockopt::linger, 0);
  socket.set(zmq::sockopt::maxmsgsize, kHardFrameLimit);
  socket.set(zmq::sockopt::sndbuf, kKernelBufferBytes);
  socket.set(zmq::sockopt::rcvbuf, kKernelBufferBytes);
  socket.set(zmq::sockopt::tcp_maxrt, kGiveUpMs);
  socket.set(zmq::sockopt::handshake_ivl, kGiveUpMs);
  socket.set(zmq::sockopt::ipv6, address.is_ipv6());
  return socket;
}

}  // namespace merit
