#pragma once

#include <cstdint>
#include <map>
#include <string>

#include "agent/net/sockets.hpp"
#include "agent/wire/codec.hpp"
#include "agent/wire/link_shim.hpp"

namespace merit {

/// The way out to one neighbour: the fault shim, what it holds back, and the connection.
class Outlet {
 public:
  Outlet(const Network& network, const Contact& contact, UnitKey sender, std::uint64_t terms);

  void set_faults(const LinkFaults& faults, std::uint64_t seed) { shim_.configure(faults, seed); }
  [[nodiscard]] const LinkShim& shim() const { return shim_; }
  /// Closes the connection, and loses what is held back.
  void hang_up() {
    delayed_.clear();
    dialer_.redial();
  }
  /// Sends this tick's message if it is due, and those whose delay is over. Counts what went out.
  void send(const Message& message, Codec& codec, double tick_s, Counters& counters);

 private:
  Dialer dialer_;
  UnitKey sender_;
  std::uint64_t terms_;
  LinkShim shim_;
  std::uint64_t tick_ = 0;
  std::multimap<std::uint64_t, std::string> delayed_;  ///< by the tick at which they are due
};

}  // namespace merit
