#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "agent/core/message.hpp"
#include "agent/core/status.hpp"
#include "agent/law/dac/dac_law.hpp"
#include "agent/membership/membership.hpp"
#include "agent/model/law_report.hpp"
#include "agent/regulation/regulator.hpp"

namespace merit {

class LineBoard;
class PluginLaw;
class TimedRounds;

/// One unit's controller, as a state machine with no socket, clock, thread or randomness. It joins
/// membership, the control law and the regulator. Its host calls receive() for each message and
/// tick() once a tick.
class Agent {
 public:
  /// `incarnation` must be positive, and should be higher each time that the unit starts.
  Agent(const AgentSettings& settings, std::uint64_t incarnation);
  Agent(const Agent&) = delete;
  Agent& operator=(const Agent&) = delete;
  ~Agent();

  /// `from` is the sender's place in `settings.neighbours`. Returns false for a stale message.
  bool receive(std::size_t from, const Message& message);
  /// The neighbour's connection has closed, as it does when its process ends.
  void hang_up(std::size_t neighbour);
  /// Takes one step. The caller owes each neighbour the message in its place, if that is due, by
  /// best effort.
  std::span<const Message> tick();

  /// While held, the agent keeps up its links but does not move.
  void set_held(bool held) { held_ = held; }
  void set_load(UnitKey owner, double mw) { membership_.set_load(owner, mw); }
  /// Each stands until the next, so the caller owes one without a frequency once that is stale.
  void measure(const Measurement& measurement);
  void set_limits(const LimitChange& change);
  /// Lets the fleet give up a silent unit, which `on_silence = "hold"` never does by itself.
  void declare_tripped(UnitKey unit) { membership_.declare_tripped(unit); }
  /// The newcomer takes the next place among the neighbours.
  void add_neighbour(const NeighbourSettings& settings);
  /// Starts a clean leave. The caller owes ticks until has_left().
  void leave();

  [[nodiscard]] bool has_left() const { return membership_.phase() == Phase::left; }
  [[nodiscard]] bool handed_over() const { return membership_.handed_over(); }
  /// Whether the island has an agent of the first release, and so recovers as that does.
  [[nodiscard]] bool has_timed_rounds() const;
  [[nodiscard]] AgentStatus status() const;
  /// Every load that it has heard of, whoever serves it.
  [[nodiscard]] double known_load_mw() const { return membership_.loads().fleet_mw(); }
  /// Null under dac+L∂. Once it tells of a failure, the caller owes a leave() or an end.
  [[nodiscard]] const LawReport* law_report() const;
  /// The lines that it knows a price of.
  void report_lines(std::vector<HeardPrice>& prices) const;
  /// Only under dac+L∂.
  [[nodiscard]] const Gains& gains() const;
  [[nodiscard]] std::span<const Neighbour> neighbours() const { return membership_.neighbours(); }

  // For a host of many agents: ask the processor to fetch what receive() or tick() will read.
  void prefetch_links() const;
  void prefetch_for_tick() const;

 private:
  /// Takes this agent's ticks without messages, while those would hold nothing but the law's
  /// values.
  friend class Cruiser;

  [[nodiscard]] LawTick law_tick() const;
  void move();
  std::span<const Message> talk();
  [[nodiscard]] bool is_leaving() const {
    return membership_.phase() == Phase::leaving || has_left();
  }
  [[nodiscard]] bool is_rearranging() const;
  [[nodiscard]] bool trades() const;
  void regulate();
  [[nodiscard]] double trim_mw() const { return regulator_.trim().mw(); }
  void open_board();
  void price_grid();
  void answer_grid();
  void apply_effects();
  void hand_effects_to_law();
  void write_accounts();

  std::optional<DacLaw> dac_;  ///< one of this and `plugin_` is the law
  Algorithm algorithm_;
  bool held_ = false;
  bool is_regulated_;   ///< false while the regulator has nothing to do at a tick
  Interval window_mw_;  ///< the limits that the law has
  Regulator regulator_;
  Membership membership_;
  std::unique_ptr<PluginLaw> plugin_;
  Law* law_;
  std::unique_ptr<TimedRounds> timed_rounds_;  ///< none until they are called for
  std::unique_ptr<LineBoard> board_;           ///< none until it hears of lines or losses
  std::vector<Message> outbox_;
};

}  // namespace merit
