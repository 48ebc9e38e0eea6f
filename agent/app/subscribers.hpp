#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <string>

#include "agent/net/sockets.hpp"
#include "agent/wire/codec.hpp"

namespace merit {

/// The coordinators that want telemetry. Each holds a lease, so a dead one costs nothing for long.
class Subscribers {
 public:
  void renew(std::string_view route, std::uint32_t every_ticks);
  /// Makes the next telemetry to `route` confirm a command.
  void confirm(std::string_view route, std::uint64_t number, std::string refusal, bool with_links);
  [[nodiscard]] bool empty() const { return subscribers_.empty(); }
  /// Sends to those who are due, or to `everyone`. The argument of `report` asks for links.
  void tick(Listener& listener, Codec& codec, const std::function<Telemetry(bool)>& report,
            bool everyone);

 private:
  struct Subscriber {
    Clock::time_point lease_end;
    std::uint32_t every_ticks = 1;
    std::uint32_t ticks_waited = 0;
    bool wants_links = true;
    bool is_owed_answer = false;
    std::uint64_t confirmed = 0;
    std::string refusal;
  };

  Subscriber* find_or_add(std::string_view route);

  std::map<std::string, Subscriber, std::less<>> subscribers_;
};

}  // namespace merit
