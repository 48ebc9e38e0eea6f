#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "agent/membership/departure.hpp"
#include "agent/membership/effect.hpp"
#include "agent/membership/estate.hpp"
#include "agent/membership/load_account.hpp"
#include "agent/membership/neighbour.hpp"
#include "agent/membership/round.hpp"
#include "agent/membership/settlement.hpp"

namespace merit {

///   joining ──closing──▶ settled ──a link or a report changes──▶ counting
///      │                   ▲  │                                     │ │
///      │                   └──│───────────────closing───────────────┘ │
///      └────────leave()──▶ leaving ◀───────────leave()────────────────┘
///                             └──token taken and all told, or time up──▶ left
enum class Phase : std::uint8_t {
  joining,   ///< no round has included this incarnation yet, so it must not move
  counting,  ///< its newest report has not been in a complete sum
  settled,
  leaving,  ///< it offers its token, and no longer moves
  left,
};

/// Who is alive, which units form this one's island, and which loads it serves. It knows nothing
/// of the control law: what the law must do comes back as effects.
///
/// A tick is begin_tick(), the law's step, review_links(), count() if is_count_due(), and then
/// address() for each neighbour.
class Membership {
 public:
  Membership(const AgentSettings& settings, std::uint64_t incarnation,
             const FleetBounds& own_bounds);

  /// Returns false, and changes nothing, for a stale greeting.
  bool receive(std::size_t from, const Greeting& greeting);
  /// The neighbour's connection has closed, as it does when its process ends.
  void hang_up(std::size_t neighbour);
  void begin_tick();
  void review_links();
  [[nodiscard]] bool is_count_due() const { return is_count_due_ && runs_rounds_ && !departure_; }
  /// Takes this unit's part in the round. `carry_mw` is the law's, after all effects so far.
  void count(double carry_mw);
  /// Returns whether the greeting is to be sent. `is_at_rest` if the law has nothing new to say.
  bool address(std::size_t place, Greeting& greeting, bool is_at_rest);
  /// What the calls above ask of the law. The caller empties it.
  [[nodiscard]] std::vector<Effect>& effects() { return effects_; }

  void set_load(UnitKey owner, double mw);
  /// receive() does this too.
  void hear_pool(std::size_t from, const PoolNews& news);
  /// Whether the pool's sums have changed since the last call.
  bool take_pool_change() { return loads_.pool().take_change(); }
  void declare_tripped(UnitKey unit);
  void add_neighbour(const NeighbourSettings& settings);
  /// `v` is the law's token.
  void leave(double v, double trim_mw);
  /// Whether the frequency now makes up for whatever is missing. Under `hold`, a unit that returns
  /// must then add nothing to the fleet's total.
  void set_restoring(bool is_restoring) {
    is_restoring_ = is_restoring;
    keeps_total_ = is_restoring || (keeps_total_ && !(is_balanced_ && phase_ == Phase::settled));
  }
  /// The trims have been forgotten, so a round must set the total right again.
  void start_afresh();

  /// Whether all links are routine, and there is nothing to count or to tell. While that lasts, a
  /// caller may leave out all calls of a tick, if it makes up for them with skip_to(), resume() and
  /// recall().
  [[nodiscard]] bool is_routine() const;
  void skip_to(std::uint64_t tick) { tick_ = tick; }
  /// Asks the processor to fetch what begin_tick() will read.
  void prefetch() const {
    merit::prefetch(&phase_, &loads_.ledger());
    merit::prefetch(&settlement_, &effects_ + 1);
  }
  void resume(std::size_t neighbour, const Neighbour::Exchange& last) {
    neighbours_[neighbour].resume(last, self());
  }
  /// Takes from a greeting that was not sent what an earlier one would have brought.
  void recall(std::size_t from, const Greeting& greeting);

  [[nodiscard]] std::uint64_t tick() const { return tick_; }
  [[nodiscard]] std::uint32_t rest_ticks() const { return rest_ticks_; }
  [[nodiscard]] UnitKey key() const { return key_; }
  [[nodiscard]] std::uint64_t incarnation() const { return incarnation_; }
  [[nodiscard]] Phase phase() const { return phase_; }
  [[nodiscard]] bool handed_over() const { return departure_ && departure_->handed_over(); }
  /// Rises whenever a link changes here, or a new count begins.
  [[nodiscard]] std::uint64_t rounds() const { return rounds_; }
  [[nodiscard]] UnitKey root() const { return round_.term().root; }
  [[nodiscard]] std::uint32_t links_down() const { return links_down_; }
  [[nodiscard]] double staleness_ticks() const { return staleness_ticks_; }
  [[nodiscard]] std::span<const Neighbour> neighbours() const { return neighbours_; }
  [[nodiscard]] const LoadAccount& loads() const { return loads_; }
  [[nodiscard]] double shed_mw() const { return settlement_.shed_mw(); }

 private:
  /// Runs the first release's rounds in place of ours, while the fleet has an agent of it.
  friend class TimedRounds;

  [[nodiscard]] Neighbour::Self self() const {
    return {incarnation_, tick_, silence_ticks_, rest_ticks_};
  }
  [[nodiscard]] bool owes_note(std::size_t place) const {
    return round_.note_number_for(place) > neighbours_[place].news.note_acknowledged;
  }
  [[nodiscard]] bool owes_entries(std::size_t place) const {
    return loads_.ledger().last_change() > neighbours_[place].news.ledger_acknowledged;
  }
  void meet(std::size_t neighbour, std::uint64_t incarnation);
  void receive_bequests(Neighbour& neighbour, const Greeting& greeting);
  void note_served_elsewhere(double mw);
  void note_heir(const Bequest& inherited);
  void receive_news(Neighbour& neighbour, const Greeting& greeting);
  void announce(std::size_t neighbour, const Neighbour::Standing& before);
  Bequest inherit(std::size_t neighbour);
  /// Returns `mw`.
  double add_carry(double mw);
  [[nodiscard]] bool awaits_links() const;
  void follow_tree();
  void add_pool_to(Tally& own);
  [[nodiscard]] Tally own_tally(double carry_mw);
  void settle(const Tally& sum);
  void close(const Closing& closing);

  UnitKey key_;
  std::uint64_t incarnation_;
  OnSilence on_silence_;
  std::uint64_t silence_ticks_;
  std::uint32_t rest_ticks_;
  std::uint64_t bequest_ticks_;  ///< after which the frequency has taken a bequest's place
  bool has_trims_;
  Interval capacity_mw_;  ///< net of this unit's losses

  Phase phase_ = Phase::joining;
  std::uint64_t tick_ = 0;
  std::uint64_t rounds_ = 0;
  std::uint32_t links_down_ = 0;
  double staleness_ticks_ = 0;
  double passed_on_ticks_ = 0;  ///< the staleness that neighbours are told
  bool is_count_due_ = true;
  bool runs_rounds_ = true;
  bool has_lost_link_ = false;
  bool may_be_listed_ = false;  ///< a root may have taken a claim for it while it was out of reach
  bool is_restoring_ = false;
  bool is_balanced_ = false;  ///< by the last closing
  bool keeps_total_ = false;  ///< the trims may have made up for a unit that is still missing
  std::uint64_t lives_ = 0;   ///< in the last sum that this unit settled
  std::uint64_t roster_seen_ = 0;
  double served_elsewhere_mw_ = 0;

  std::vector<Neighbour> neighbours_;
  LoadAccount loads_;
  Round round_;
  Settlement settlement_;
  Estate estate_;
  std::optional<Departure> departure_;
  std::vector<Effect> effects_;
};

}  // namespace merit
