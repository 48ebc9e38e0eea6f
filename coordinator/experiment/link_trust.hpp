#pragma once

#include <cstdint>
#include <vector>

#include "coordinator/experiment/network_state.hpp"
#include "coordinator/model/scenario.hpp"

namespace merit {

/// Works out, from the faults that were injected, which links the agents must be able to use.
///
/// A link is trusted if no silence long enough to drop it can occur, and it has been so for
/// long enough that its ends have shaken hands. What agents report plays no part.
class LinkTrust {
 public:
  LinkTrust(const Scenario& scenario, const NetworkState& network);

  void note(const Event& event);
  /// Call at every tick. Returns true if anything below may have changed.
  bool follow(const std::vector<UnitState>& states, std::uint64_t tick);

  /// The largest set of active units that reach each other over trusted links.
  [[nodiscard]] const std::vector<bool>& mainland() const { return mainland_; }
  /// Whether links that are not trusted yet may join islands of two units or more.
  [[nodiscard]] bool may_be_merging() const { return may_be_merging_; }
  /// Whether such links may bring a unit that was on its own back to others.
  [[nodiscard]] bool is_returning(std::size_t unit) const { return is_returning_[unit]; }
  /// Whether a link between active units is neither trusted nor cut for long.
  [[nodiscard]] bool has_doubtful_links() const { return has_doubtful_links_; }
  /// Whether some link has yet to get over the last change.
  [[nodiscard]] bool is_changing() const { return next_review_tick_ != kNever; }
  /// 1 + τ: how many times slower than in lock-step the slowest usable link makes the fleet.
  [[nodiscard]] double slowdown() const { return slowdown_; }

 private:
  static constexpr std::uint64_t kNever = ~std::uint64_t{0};

  enum class Health : std::uint8_t { dead, doubtful, sound };

  struct Record {
    Health health = Health::sound;
    double lag_ticks = 0;         ///< there and back
    std::uint64_t calm_tick = 0;  ///< from which both ends must have caught up with `health`
  };

  [[nodiscard]] double lag_ticks(const LinkFaults& faults) const;
  /// Whether `to` may ever find `from` silent, if a gap of `extra_ticks` comes on top.
  [[nodiscard]] bool may_fall_silent(std::size_t from, std::size_t to, double extra_ticks) const;
  [[nodiscard]] Health health_of(const Link& link, double extra_ticks) const;
  void assess_links(std::uint64_t tick);
  void find_mainland(std::uint64_t tick);

  const Scenario& scenario_;
  const NetworkState& network_;
  double silence_ticks_;
  std::vector<Record> records_;  ///< one for each link of the graph
  std::vector<double> clock_rates_;
  std::vector<UnitState> states_;
  std::vector<bool> has_restarted_;
  bool has_news_ = true;
  std::uint64_t next_review_tick_ = kNever;

  std::vector<bool> mainland_;
  std::vector<bool> is_returning_;
  bool may_be_merging_ = false;
  bool has_doubtful_links_ = false;
  double slowdown_ = 1;
};

}  // namespace merit
