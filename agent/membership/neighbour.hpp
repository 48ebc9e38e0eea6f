#pragma once

#include <cstdint>
#include <memory>

#include "agent/membership/greeting.hpp"
#include "agent/membership/hush.hpp"
#include "agent/model/settings.hpp"

namespace merit {

/// The links to and from one neighbour: whether they work, whether they count, and how late
/// they are.
class Neighbour {
 public:
  explicit Neighbour(const NeighbourSettings& settings);

  /// Where the exchange with one incarnation of the neighbour stands.
  struct News {
    Bequest bequest;
    std::uint64_t note_heard = 0;
    std::uint64_t note_acknowledged = 0;
    std::uint64_t ledger_heard = 0;
    std::uint64_t ledger_acknowledged = 0;
    bool has_whole_ledger = false;  ///< this agent has caught up with the neighbour's ledger
    bool has_inherited = false;     ///< from this unit's last incarnation
    bool token_taken = false;       ///< by this agent, from the neighbour
    bool farewell_heard = false;    ///< by the neighbour, from this agent
    std::shared_ptr<const RoundNote> note;
    double staleness_ticks = 0;
    std::uint64_t ticks_made_up_for = 0;  ///< by the frequency, since its bequest was last heard
  };

  /// This agent, as the links need to know it.
  struct Self {
    std::uint64_t incarnation = 0;
    std::uint64_t tick = 0;
    std::uint64_t silence_ticks = 0;
    std::uint32_t rest_ticks = 0;  ///< between the heartbeats that it asks for
  };

  /// What a round must agree on with the other end.
  struct Standing {
    std::uint64_t incarnation = 0;
    LinkPhase in = LinkPhase::offered;
    LinkPhase out = LinkPhase::offered;
    bool is_parting = false;  ///< it is leaving, and its token may still come to this unit

    bool operator==(const Standing&) const = default;
  };

  /// Whether a greeting is newer than all that were taken.
  [[nodiscard]] bool is_new(const Greeting& greeting, const Self& self) const;
  /// Forgets the neighbour's last incarnation. Links to the next wait for a round.
  void meet(std::uint64_t incarnation);
  void receive(const Greeting& greeting, const Self& self);
  /// Drops silent links and takes up acknowledged ones.
  void review(const Self& self);
  /// Drops both links at once, as if the silence were over.
  void hang_up(const Self& self);
  /// Fills in the fields about the links, and returns whether the greeting is to be sent.
  bool address(Greeting& greeting, const Self& self, bool is_at_rest);

  /// How a link in lock-step stood after some tick's messages.
  struct Exchange {
    std::uint64_t tick = 0;
    std::uint64_t heard_tick = 0;  ///< at which the neighbour last sent; 0 if that was received
    bool offers = false;
    bool is_offered = false;
    bool was_hushed = false;
  };
  /// Whether the link is whole and in lock-step, or long dead. More of the same would then change
  /// only its times and its offers, which resume() can set in one go.
  [[nodiscard]] bool is_routine(const Self& self) const;
  void resume(const Exchange& last, const Self& self);
  void set_suspended(bool suspended) { suspended_ = suspended; }

  [[nodiscard]] UnitKey key() const { return key_; }
  [[nodiscard]] const Standing& standing() const { return standing_; }
  [[nodiscard]] bool is_heard() const { return standing_.in >= LinkPhase::counted; }
  [[nodiscard]] bool is_listening() const { return standing_.out >= LinkPhase::counted; }
  [[nodiscard]] bool is_connected() const { return is_heard() || is_listening(); }
  /// Whether a link in either direction counts.
  [[nodiscard]] bool is_trading() const {
    return standing_.in == LinkPhase::counted || standing_.out == LinkPhase::counted;
  }
  /// Whether every configured link counts.
  [[nodiscard]] bool is_whole() const {
    return (!has_link_in_ || standing_.in == LinkPhase::counted) &&
           (!has_link_out_ || standing_.out == LinkPhase::counted);
  }
  /// Whether its messages arrive, though no link may work yet.
  [[nodiscard]] bool is_audible(const Self& self) const;
  [[nodiscard]] bool has_left() const { return left_; }
  /// One-way delay beyond lock-step, from messages as they arrive.
  [[nodiscard]] double delay_ticks() const { return delay_ticks_; }
  /// τ: how old what is in use has been of late. Loss and silence raise it too.
  [[nodiscard]] double staleness_ticks() const { return staleness_ticks_; }

  /// What this unit took when the neighbour restarted, until that has a share again.
  Bequest inherited;
  News news;

 private:
  /// Call once a tick.
  bool is_outpaced(const Self& self);
  [[nodiscard]] std::uint32_t bearable_rest_ticks(const Self& self) const;

  UnitKey key_;
  bool has_link_in_;
  bool has_link_out_;
  bool suspended_ = true;
  bool left_ = false;
  std::uint32_t leaps_in_a_row_ = 0;
  Standing standing_;

  std::uint64_t sequence_ = 0;
  std::uint64_t reviewed_sequence_ = 0;
  std::uint64_t echo_sequence_ = 0;
  // Ticks at which something last arrived; 0 is never.
  std::uint64_t message_tick_ = 0;
  std::uint64_t resumed_tick_ = 0;
  std::uint64_t state_tick_ = 0;
  std::uint64_t acknowledgement_tick_ = 0;

  Hush hush_;
  double delay_ticks_ = 0;
  double staleness_ticks_ = 0;
};

}  // namespace merit
