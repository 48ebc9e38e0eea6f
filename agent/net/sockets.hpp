#pragma once

#include <chrono>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "agent/net/address.hpp"
#include "agent/net/keys.hpp"

namespace zmq {
class context_t;
}

// ZeroMQ, behind two classes that never block.
namespace merit {

using Clock = std::chrono::steady_clock;

/// A process's one ZeroMQ context, and the keys that it acts under; none means plain text.
class Network {
 public:
  explicit Network(std::optional<KeyPair> keys);
  Network(const Network&) = delete;
  Network& operator=(const Network&) = delete;
  ~Network();

  [[nodiscard]] zmq::context_t& context() const { return *context_; }
  [[nodiscard]] const std::optional<KeyPair>& keys() const { return keys_; }

 private:
  std::unique_ptr<zmq::context_t> context_;
  std::optional<KeyPair> keys_;
};

/// Where an agent takes in everything: its neighbours' messages and the coordinator's.
class Listener {
 public:
  /// Valid until the next receive().
  struct Frame {
    std::string_view route;       ///< names the connection, for reply()
    std::string_view public_key;  ///< that the sender proved; empty in plain text
    std::string_view payload;     ///< empty unless the message had exactly one frame
    int connection = -1;          ///< as closed() names it; a number may be used again
  };

  /// With keys, nobody gets in until admit() names them. Throws if the address cannot be bound.
  Listener(const Network& network, const Address& address);
  Listener(const Listener&) = delete;
  Listener& operator=(const Listener&) = delete;
  ~Listener();

  void admit(const std::string& public_key);
  /// Handshakes refused so far.
  [[nodiscard]] std::uint64_t refusals() const;
  std::optional<Frame> receive();
  /// A connection that has closed since the last call, if there is one.
  std::optional<int> closed();
  void reply(std::string_view route, std::string_view payload);

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

/// A connection to one Listener, which mends itself.
class Dialer {
 public:
  /// A socket and a connection, for each of the two tries that may be under way.
  static constexpr std::size_t kMostDescriptors = 4;

  /// At most `queue_limit` messages wait to be sent; the newest are dropped past that.
  Dialer(const Network& network, Address address, std::string public_key, int queue_limit);
  Dialer(Dialer&& other) noexcept;
  Dialer& operator=(Dialer&& other) noexcept;
  ~Dialer();

  /// Returns false, and keeps nothing, if there is no connection or no room.
  bool send(std::string_view payload);
  /// Valid until the next call.
  std::optional<std::string_view> receive();
  /// Drops the connection and all that is queued, and looks the address up again.
  void redial();

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace merit
