#pragma once

#include <cstdint>

#include "agent/compat/roll_call_view.hpp"

namespace merit {

/// After any link changes, the agents find out who can still reach whom.
///
/// A round spreads by max consensus on its number and elects the island's landmarks by min
/// consensus. Units answer in the ledger once the landmarks stand, and the round closes, at
/// nearly the same tick everywhere, once the answers have had time to arrive.
class RollCall {
 public:
  /// What this agent brings to a round.
  struct Contribution {
    UnitKey self = 0;
    double centre_w = 0;
    double delay_ticks = 0;
    bool is_holding = false;
    bool is_needed = false;
    FleetBounds bounds;
  };

  /// The way that a neighbour's view came.
  struct Path {
    bool is_heard = false;
    bool is_listening = false;
    double delay_ticks = 0;
  };

  void enter(std::uint64_t round, double age_ticks, const Contribution& own);
  /// Takes in a neighbour's view of the same round.
  void merge(const RollCallView& other, double age_ticks, const Path& path);
  /// A larger ledger takes more messages to pass on, which lengthens the round.
  void tick(std::size_t ledger_entries);

  [[nodiscard]] const RollCallView& view() const { return view_; }
  /// Rises whenever the view changes.
  [[nodiscard]] std::uint64_t number() const { return number_; }
  [[nodiscard]] double age_ticks() const { return age_ticks_; }
  [[nodiscard]] bool takes_answers() const { return age_ticks_ >= answer_age_ticks_; }
  [[nodiscard]] bool is_closed() const { return age_ticks_ >= closing_age_ticks_; }
  [[nodiscard]] bool is_long_closed() const { return age_ticks_ >= 2 * closing_age_ticks_; }

 private:
  RollCallView view_;
  std::uint64_t number_ = 0;
  double age_ticks_ = 0;
  double answer_age_ticks_ = 0;
  double closing_age_ticks_ = 0;
};

}  // namespace merit
