#pragma once

#include <cstdint>
#include <optional>

#include "agent/core/dynamics.hpp"
#include "agent/core/fader.hpp"
#include "agent/core/message.hpp"
#include "agent/core/settings.hpp"

namespace merit {

/// The links to and from one neighbour: whether they count, how late they are, and what they
/// left in the carry. A link that starts or stops counting never makes v jump.
class Neighbour {
 public:
  explicit Neighbour(const NeighbourSettings& settings);

  /// Where the exchange of news with one incarnation of the neighbour stands.
  struct News {
    std::uint64_t roll_call_heard = 0;
    std::uint64_t roll_call_acknowledged = 0;
    std::uint64_t ledger_heard = 0;
    std::uint64_t ledger_acknowledged = 0;
    bool token_taken = false;     ///< by this agent, from the neighbour
    bool farewell_heard = false;  ///< by the neighbour, from this agent
  };

  /// This agent, as the links need to know it.
  struct Self {
    std::uint64_t incarnation = 0;
    std::uint64_t tick = 0;
    std::uint64_t silence_ticks = 0;
    double w = 0;
  };

  /// Returns false for a message older than one already taken.
  bool receive(const Message& message, const Self& self);
  /// Drops silent links and takes up acknowledged ones. Returns true if any changed since the
  /// last call.
  bool review(const Self& self);
  /// Fills in the fields about the links.
  void address(Message& message, const Self& self) const;
  void add_to(Neighbourhood& sums) const;

  void set_suspended(bool suspended) { suspended_ = suspended; }
  /// Multiplies the configured weights by `scale`.
  void set_weight_scale(double scale, double own_w);

  [[nodiscard]] UnitKey key() const { return key_; }
  [[nodiscard]] double send_weight() const { return scale_ * send_weight_; }
  [[nodiscard]] bool is_heard() const { return in_ >= LinkPhase::counted; }
  [[nodiscard]] bool is_listening() const { return out_ >= LinkPhase::counted; }
  [[nodiscard]] bool is_connected() const { return is_heard() || is_listening(); }
  /// Whether every configured link counts.
  [[nodiscard]] bool is_whole() const {
    return (hear_weight_ == 0 || in_ == LinkPhase::counted) &&
           (send_weight_ == 0 || out_ == LinkPhase::counted);
  }
  [[nodiscard]] bool has_left() const { return left_; }
  /// ŵ, if the neighbour has sent any.
  [[nodiscard]] std::optional<double> w() const;
  /// One-way delay beyond lock-step, from messages as they arrive.
  [[nodiscard]] double delay_ticks() const { return delay_ticks_; }
  /// τ: how old what is in use has been of late. Loss and silence raise it too.
  [[nodiscard]] double staleness_ticks() const { return staleness_ticks_; }

  Carry carry;
  News news;

 private:
  [[nodiscard]] double term(double own_w) const;
  void set_phases(LinkPhase in, LinkPhase out, double own_w);
  void meet(std::uint64_t incarnation, double own_w);

  UnitKey key_;
  double hear_weight_;
  double send_weight_;
  double scale_ = 1;

  std::uint64_t incarnation_ = 0;
  std::uint64_t sequence_ = 0;
  std::uint64_t echo_sequence_ = 0;
  // Ticks at which something last arrived; 0 is never.
  std::uint64_t message_tick_ = 0;
  std::uint64_t resumed_tick_ = 0;
  std::uint64_t state_tick_ = 0;
  std::uint64_t acknowledgement_tick_ = 0;

  LinkPhase in_ = LinkPhase::offered;
  LinkPhase out_ = LinkPhase::offered;
  bool suspended_ = false;
  bool left_ = false;
  bool changed_ = false;
  double zeta_ = 0;
  double z_ = 0;
  double w_ = 0;
  double delay_ticks_ = 0;
  double staleness_ticks_ = 0;
};

}  // namespace merit
