#pragma once

#include <algorithm>
#include <cstdint>

#include "agent/membership/greeting.hpp"

namespace merit {

/// One end's part in keeping a link quiet. An end that is at rest offers to make do with a
/// heartbeat. While both offer, only heartbeats are sent; an end that stops offering speaks at
/// once, and so makes the other speak at every tick too.
class Hush {
 public:
  /// The ticks between the heartbeats that a unit with this silence asks for.
  static std::uint32_t period_for(std::uint64_t silence_ticks) {
    constexpr std::uint64_t kBeatsInSilence = 6;
    return static_cast<std::uint32_t>(
        std::min<std::uint64_t>(silence_ticks / kBeatsInSilence, kMostRestTicks));
  }

  /// `gap` is by how much the neighbour's sequence has risen.
  void receive(std::uint32_t their_offer, std::uint64_t gap, std::uint64_t tick,
               std::uint32_t period) {
    if (gap > (their_offer_ > 0 ? period : 1)) note_trouble(tick, period);
    their_offer_ = their_offer;
    if (is_on()) excused_tick_ = tick;
  }
  /// A link that loses messages needs them all, or it would be taken for dead.
  void note_trouble(std::uint64_t tick, std::uint32_t period) {
    constexpr std::uint64_t kCalmPeriods = 5;
    calm_from_tick_ = tick + kCalmPeriods * period;
  }
  /// Call once a tick. Returns whether this tick's message is to be sent.
  bool decide(bool is_at_rest, std::uint64_t tick) {
    const bool has_told = offers_;
    offers_ = is_at_rest && is_calm(tick);
    if (!is_on()) return true;
    excused_tick_ = tick;
    return !has_told || tick % their_offer_ == 0;
  }
  /// Sets the offers that were made at `tick`, and whether both had stood at any time in it.
  void resume(bool offers, std::uint32_t their_offer, bool was_on, std::uint64_t tick) {
    offers_ = offers;
    their_offer_ = their_offer;
    if (was_on) excused_tick_ = tick;
  }

  [[nodiscard]] bool offers() const { return offers_; }
  [[nodiscard]] bool is_on() const { return offers_ && their_offer_ > 0; }
  [[nodiscard]] bool is_calm(std::uint64_t tick) const { return tick >= calm_from_tick_; }
  /// The last tick at which the neighbour owed no answer. An older echo tells nothing of delay.
  [[nodiscard]] std::uint64_t excused_tick() const { return excused_tick_; }

 private:
  bool offers_ = false;
  std::uint32_t their_offer_ = 0;
  std::uint64_t calm_from_tick_ = 0;
  std::uint64_t excused_tick_ = 0;
};

}  // namespace merit
