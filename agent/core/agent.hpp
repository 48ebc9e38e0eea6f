#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "agent/core/departure.hpp"
#include "agent/core/dynamics.hpp"
#include "agent/core/load_account.hpp"
#include "agent/core/message.hpp"
#include "agent/core/neighbour.hpp"
#include "agent/core/roll_call.hpp"
#include "agent/core/settings.hpp"
#include "agent/core/status.hpp"
#include "agent/core/tuner.hpp"

namespace merit {

/// One unit's controller, as a state machine with no socket, clock, thread or randomness.
/// Its host calls receive() for each message and tick() once a tick.
class Agent {
 public:
  /// `incarnation` must be positive, and should be higher each time that the unit starts.
  Agent(const AgentSettings& settings, std::uint64_t incarnation);

  /// `from` is the sender's place in `settings.neighbours`. Returns false for a stale message.
  bool receive(std::size_t from, const Message& message);
  /// Takes one step. The caller owes each neighbour the message in its place, by best effort.
  std::span<const Message> tick();

  /// While held, the agent keeps up its links but does not move.
  void set_held(bool held) { held_ = held; }
  void set_load(UnitKey owner, double mw) { loads_.set_load(owner, mw); }
  /// Lets the fleet give up a silent unit, which `on_silence = "hold"` never does by itself.
  void declare_tripped(UnitKey unit);
  /// The newcomer takes the next place among the neighbours.
  void add_neighbour(const NeighbourSettings& settings);
  /// Starts a clean leave. The caller owes ticks until has_left().
  void leave();

  [[nodiscard]] bool has_left() const { return departure_ && departure_->is_over(); }
  [[nodiscard]] bool handed_over() const { return departure_ && departure_->handed_over(); }
  [[nodiscard]] AgentStatus status() const;
  [[nodiscard]] const Gains& gains() const { return tuner_.base_gains(); }
  [[nodiscard]] std::span<const Neighbour> neighbours() const { return neighbours_; }

 private:
  [[nodiscard]] Neighbour::Self self() const;
  [[nodiscard]] Neighbourhood neighbourhood() const;
  [[nodiscard]] std::optional<double> typical_heard_w() const;
  [[nodiscard]] bool may_give_up(std::size_t neighbour) const;
  [[nodiscard]] bool shares_island(std::size_t neighbour) const;

  void receive_news(std::size_t from, const Message& message);
  void widen_bounds(const FleetBounds& heard);
  void review_links();
  void enter_round(std::uint64_t round, double age_ticks);
  void follow_roll_call();
  void conclude_roll_call();
  void move();
  void fill_outbox();

  UnitKey key_;
  std::uint64_t incarnation_;
  Generator generator_;
  bool hard_limits_;
  OnSilence on_silence_;
  std::uint64_t silence_ticks_;
  FleetBounds bounds_;

  std::uint64_t tick_ = 0;
  State state_;
  double h_ = 0;
  double v_ = 0;  ///< as the last step used it
  Neighbourhood heard_;
  bool held_ = false;
  bool has_moved_ = false;
  bool is_fading_ = false;
  std::uint32_t links_down_ = 0;
  std::uint64_t ledger_change_seen_ = 0;
  Tuner tuner_;
  LoadAccount loads_;
  Carry carry_;  ///< from tokens and loads; each neighbour keeps the carry of its links
  Fader recentring_;
  std::optional<Departure> departure_;

  RollCall roll_call_;
  bool wants_round_ = true;
  bool owes_second_round_ = false;
  std::uint64_t concluded_round_ = 0;
  std::uint64_t concluded_news_ = 0;

  std::vector<Neighbour> neighbours_;
  std::vector<RollCallView> neighbour_views_;
  std::vector<Message> outbox_;
};

}  // namespace merit
