#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "agent/membership/load_pool.hpp"
#include "agent/membership/neighbour.hpp"
#include "agent/membership/round_note.hpp"

namespace merit {

/// Adds up a Tally over all the units that are in touch, and knows when the sum is complete.
///
/// The units keep a spanning tree, and each reports its subtree's sum to its parent whenever that
/// changes. No clock plays a part: the root's sum is complete when its check is 0. spec/round.pml
/// is a model of this.
class Round {
 public:
  Round(UnitKey self, std::uint64_t incarnation, const FleetBounds& own_bounds);

  /// Takes in what spreads to every unit. Returns true if the bounds widened.
  bool absorb(const RoundNote& note);
  bool widen(const FleetBounds& bounds);
  /// Follows changes of the links and of the neighbours' terms. A newcomer joins the tree that
  /// there is; others with a lower key than its root's take the root's place in a new term.
  void follow(std::span<Neighbour> neighbours, bool is_newcomer);
  /// Forgets the tree.
  void start_term();
  /// A closing from the parent that has not been taken yet.
  [[nodiscard]] std::optional<Closing> new_closing(std::span<const Neighbour> neighbours) const;
  /// Adds the links and the children's reports to `own`.
  const Tally& add_up(Tally own, std::span<const Neighbour> neighbours);
  /// Passes a closing on to the children, and lets the links that were in its sum count.
  void close(const Closing& closing, std::span<Neighbour> neighbours);
  void write_notes(std::span<const Neighbour> neighbours);

  [[nodiscard]] const std::shared_ptr<const RoundNote>& note_for(std::size_t neighbour) const {
    return seats_[neighbour].note;
  }
  /// 0 if there is no note. It spares a quiet tick the look at the note itself.
  [[nodiscard]] std::uint64_t note_number_for(std::size_t neighbour) const {
    return seats_[neighbour].note_number;
  }
  void add_neighbour() { seats_.emplace_back(); }
  void note_fleet_size(std::uint32_t units) { fleet_size_ = std::max(fleet_size_, units); }
  void note_census(const Census& census) { census_ = std::max(census_, census); }

  [[nodiscard]] LoadPool::Kin kin_of(std::size_t place, const Neighbour& neighbour) const;
  /// Whether the neighbour is in this unit's round, as far as their own link goes.
  [[nodiscard]] bool reaches(std::size_t place, const Neighbour& neighbour) const {
    return neighbour.is_connected() && !seats_[place].is_severed;
  }
  [[nodiscard]] const Census& census() const { return census_; }
  [[nodiscard]] const Term& term() const { return term_; }
  [[nodiscard]] bool is_root() const { return term_.root == self_; }
  /// Whether this unit's newest report has been in a sum that was applied.
  [[nodiscard]] bool is_closed() const {
    return closing_ && closing_->report == report_number_ && closing_->finding != Finding::split;
  }
  /// Whether links are about to be severed, for which follow() is owed another call.
  [[nodiscard]] bool is_splitting() const { return is_splitting_; }
  [[nodiscard]] std::uint64_t report_number() const { return report_number_; }
  [[nodiscard]] std::uint32_t fleet_size() const { return fleet_size_; }
  [[nodiscard]] const FleetBounds& bounds() const { return bounds_; }

 private:
  /// A neighbour's part in the round.
  struct Seat {
    Neighbour::Standing standing;
    std::uint64_t standing_since = 0;  ///< the first report of this unit's to have that standing
    std::uint64_t child_report = 0;    ///< the neighbour's newest report, if it is a child
    std::uint64_t child_since = 0;     ///< the first report of this unit's to include it
    std::optional<Closing> closing;    ///< for the child
    bool is_doomed = false;            ///< severed at the next tick, once the closing has gone out
    bool is_severed = false;
    std::uint64_t note_number = 0;
    std::shared_ptr<const RoundNote> note;
  };

  /// A shortest known path between this unit and the root, along the links' direction.
  struct Path {
    std::uint32_t hops = 0;
    std::optional<std::size_t> via;
  };

  /// The neighbour's note, if the two are in one round.
  [[nodiscard]] const RoundNote* note_from(std::size_t place, const Neighbour& neighbour) const;
  [[nodiscard]] bool is_from_child(const RoundNote* note) const {
    return note != nullptr && note->term == term_ && note->report;
  }
  /// Returns true if the tree rested on something that was lost.
  bool follow_link(std::size_t place, Neighbour& neighbour);
  void grow_to(std::uint64_t growth);
  void enter(const Term& term, std::optional<std::size_t> parent);
  [[nodiscard]] std::uint64_t check_of(std::size_t place, const Neighbour& neighbour) const;

  UnitKey self_;
  std::uint64_t incarnation_;
  FleetBounds bounds_;
  std::uint32_t fleet_size_ = 0;
  Census census_;
  std::uint64_t growth_ = 0;
  bool is_splitting_ = false;

  Term term_;
  std::optional<std::size_t> parent_;
  Path from_root_;
  Path to_root_;
  Tally report_;
  std::uint64_t report_number_ = 0;
  bool is_report_due_ = true;
  std::optional<Closing> closing_;
  std::uint64_t note_number_ = 0;
  std::vector<Seat> seats_;
};

/// A term of Tally::absence: the configured links between two units, as seen from the first.
std::uint64_t absence_of(UnitKey self, UnitKey neighbour);

}  // namespace merit
