#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "agent/core/cruiser.hpp"
#include "coordinator/experiment/fleet.hpp"
#include "coordinator/fleet/route.hpp"
#include "coordinator/fleet/traffic_meter.hpp"
#include "coordinator/system/crew.hpp"

namespace merit {

/// In a larger fleet, what the next agents need is fetched ahead.
inline constexpr std::size_t kMostUnitsInCache = 200;

/// A whole fleet's ticks while all is routine, on one row of pulses in place of messages. It gives
/// the same bits as the messages would, and counts the same traffic.
class Cruise {
 public:
  /// One unit, as the tick before the cruise has left it.
  struct Member {
    Agent* agent = nullptr;  ///< null for a unit that is out
    const Message* outbox = nullptr;
    std::span<const Route> routes;
  };

  /// Every agent must pass Cruiser::can_take(). Without a `meter` no traffic is counted.
  void begin(const std::vector<Member>& members, std::uint64_t tick, TrafficMeter* meter);
  [[nodiscard]] bool is_on() const { return is_on_; }
  [[nodiscard]] std::uint64_t first_tick() const { return first_tick_; }
  /// Of its own load. Returns false if the cruise must end first.
  bool set_load(std::size_t unit, double mw);

  /// What one hand has done in a step.
  struct alignas(64) Stretch {
    Traffic traffic;
    bool must_land = false;
    bool has_pool_news = false;
  };
  /// `readings` may be null. `has_pool_news` if any hand's last stretch had.
  Stretch step(std::uint64_t tick, const Crew::Share& share, bool has_pool_news,
               UnitReading* readings);
  /// Ends the last step's tick for one unit. The caller owes its neighbours the messages, as ever,
  /// and Cruiser::recall() for those that are not due.
  const Message* land(std::size_t unit, std::uint64_t tick);
  void end() { is_on_ = false; }

 private:
  struct Seat {
    std::optional<Cruiser> cruiser;
    std::uint32_t first_lane = 0;
    std::uint32_t lanes = 0;
  };

  /// What only rest and traffic need.
  struct Log {
    Traffic awake;    ///< at each tick, to all its neighbours
    Traffic to_dead;  ///< the part of that which is never hushed
    std::uint64_t rest_from = 0;
    std::uint64_t rest_until = 0;

    [[nodiscard]] bool rested_at(std::uint64_t tick) const {
      return rest_from <= tick && tick < rest_until;
    }
  };

  [[nodiscard]] std::span<const Cruiser::Lane> lanes_of(const Seat& seat) const {
    return {lanes_.data() + seat.first_lane, seat.lanes};
  }
  void seat(std::size_t unit, const Member& member, TrafficMeter* meter);
  void prefetch(std::size_t unit, const Cruiser::Pulse* before, const UnitReading* readings) const;
  void pass_pool_news(Seat& seat, std::uint64_t tick);
  [[nodiscard]] Traffic traffic_at_rest(std::size_t unit, std::uint64_t tick) const;
  [[nodiscard]] std::uint64_t last_sent(std::size_t from, std::size_t to, std::uint64_t tick) const;

  std::vector<Seat> seats_;
  std::vector<Cruiser::Lane> lanes_;
  std::array<std::vector<Cruiser::Pulse>, 2> pulses_;  ///< of even and of odd ticks
  std::array<std::vector<PoolNews>, 2> pool_news_;     ///< beside the pulses that say so
  std::vector<Log> logs_;
  std::vector<Traffic> offers_;  ///< by lane: one message at rest
  std::uint64_t first_tick_ = 0;
  bool is_on_ = false;
  bool counts_traffic_ = false;
};

}  // namespace merit
