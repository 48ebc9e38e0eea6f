#include "agent/membership/round.hpp"

#include <algorithm>
#include <bit>
#include <initializer_list>
#include <utility>

#include "agent/model/random.hpp"

namespace merit {
namespace {

/// Part of the wire protocol: docs/protocol.md spells it out.
std::uint64_t mix(std::initializer_list<std::uint64_t> words) {
  std::uint64_t hash = 0;
  for (const std::uint64_t word : words) hash = Random(hash ^ word).next();
  return hash;
}

/// Units can be in one island only if their marks are equal.
std::uint64_t marks_of(std::uint32_t hops_from_root, std::uint32_t hops_to_root) {
  return (hops_from_root != kNoPath ? 1U : 0U) + (hops_to_root != kNoPath ? 2U : 0U);
}

bool works(LinkPhase phase) {
  return phase >= LinkPhase::counted;
}

}  // namespace

std::uint64_t absence_of(UnitKey self, UnitKey neighbour) {
  return mix({self, neighbour}) - mix({neighbour, self});
}

Round::Round(UnitKey self, std::uint64_t incarnation, const FleetBounds& own_bounds)
    : self_(self), incarnation_(incarnation), bounds_(own_bounds), term_{.root = self} {}

bool Round::absorb(const RoundNote& note) {
  grow_to(note.growth);
  note_fleet_size(note.fleet_size);
  note_census(note.census);
  return widen(note.bounds);
}

bool Round::widen(const FleetBounds& bounds) {
  const FleetBounds before = bounds_;
  bounds_.widen(bounds);
  return bounds_ != before;
}

void Round::grow_to(std::uint64_t growth) {
  if (growth <= growth_) return;
  growth_ = growth;
  for (Seat& seat : seats_) seat.is_doomed = seat.is_severed = false;
}

const RoundNote* Round::note_from(std::size_t place, const Neighbour& neighbour) const {
  return reaches(place, neighbour) ? neighbour.news.note.get() : nullptr;
}

bool Round::follow_link(std::size_t place, Neighbour& neighbour) {
  Seat& seat = seats_[place];
  const Neighbour::Standing now = neighbour.standing();
  Neighbour::Standing before = std::exchange(seat.standing, now);
  if (before != now) {
    seat.standing_since = report_number_ + 1;
    is_report_due_ = true;
  }
  const bool is_another = before.incarnation != now.incarnation;
  if (is_another) {
    before = {};
    seat.note.reset();
    seat.note_number = 0;
    seat.closing.reset();
    seat.child_report = 0;
  }
  if ((works(now.in) && !works(before.in)) || (works(now.out) && !works(before.out)))
    grow_to(growth_ + 1);

  const RoundNote* note = neighbour.news.note.get();
  if (std::exchange(seat.is_doomed, false) ||
      (note != nullptr && note->is_severed && note->growth == growth_)) {
    seat.is_severed = true;
    neighbour.set_suspended(true);
  }
  const bool is_lost = is_another || seat.is_severed || !neighbour.is_connected();
  return (parent_ == place && is_lost) ||
         (from_root_.via == place && (is_lost || !neighbour.is_heard())) ||
         (to_root_.via == place && (is_lost || !neighbour.is_listening()));
}

void Round::start_term() {
  enter({term_.number + 1, self_}, std::nullopt);
}

void Round::enter(const Term& term, std::optional<std::size_t> parent) {
  term_ = term;
  parent_ = parent;
  from_root_ = to_root_ = {.hops = parent ? kNoPath : 0};
  closing_.reset();
  is_report_due_ = true;
  for (Seat& seat : seats_) {
    seat.closing.reset();
    seat.child_report = 0;
  }
}

void Round::follow(std::span<Neighbour> neighbours, bool is_newcomer) {
  is_splitting_ = false;
  bool is_orphaned = false;
  for (std::size_t place = 0; place < neighbours.size(); ++place)
    is_orphaned = follow_link(place, neighbours[place]) || is_orphaned;
  if (is_orphaned) start_term();

  for (std::size_t place = 0; place < neighbours.size(); ++place) {
    const RoundNote* note = note_from(place, neighbours[place]);
    if (note == nullptr || !note->term.outranks(term_)) continue;
    if (note->term.root == self_) {
      // The term of this unit's last incarnation, which nobody leads now.
      enter({note->term.number + 1, self_}, std::nullopt);
    } else if (self_ < note->term.root && !is_newcomer) {
      enter({note->term.number, self_}, std::nullopt);
    } else {
      enter(note->term, place);
    }
  }

  const auto shorten = [](Path& path, std::uint32_t hops, std::size_t via) {
    if (hops != kNoPath && hops + 1 < path.hops) path = {hops + 1, via};
  };
  for (std::size_t place = 0; place < neighbours.size(); ++place) {
    const RoundNote* note = note_from(place, neighbours[place]);
    if (note == nullptr || note->term != term_) continue;
    if (neighbours[place].is_heard()) shorten(from_root_, note->hops_from_root, place);
    if (neighbours[place].is_listening()) shorten(to_root_, note->hops_to_root, place);
  }
}

std::uint64_t Round::check_of(std::size_t place, const Neighbour& neighbour) const {
  const Neighbour::Standing& standing = neighbour.standing();
  const RoundNote* note = note_from(place, neighbour);
  if (note == nullptr || note->term != term_) {
    const bool is_due = standing.is_parting || neighbour.is_trading() || reaches(place, neighbour);
    // Nothing cancels this, so the sum stays open.
    return is_due ? mix({self_, neighbour.key(), incarnation_}) : 0;
  }
  // Negotiated weights follow the heaviest degree, so the ends must agree on that too.
  const auto end = [&](UnitKey key, std::uint64_t incarnation, std::uint64_t marks, LinkPhase out) {
    return mix({key, incarnation, marks, static_cast<std::uint64_t>(out),
                std::bit_cast<std::uint64_t>(bounds_.heaviest_degree)});
  };
  const std::uint64_t here =
      end(self_, incarnation_, marks_of(from_root_.hops, to_root_.hops), standing.out);
  const std::uint64_t there = end(neighbour.key(), standing.incarnation,
                                  marks_of(note->hops_from_root, note->hops_to_root), standing.in);
  return mix({here, there}) - mix({there, here});
}

LoadPool::Kin Round::kin_of(std::size_t place, const Neighbour& neighbour) const {
  if (parent_ == place) return LoadPool::Kin::parent;
  return is_from_child(note_from(place, neighbour)) ? LoadPool::Kin::child : LoadPool::Kin::other;
}

const Tally& Round::add_up(Tally own, std::span<const Neighbour> neighbours) {
  const bool is_stray = from_root_.hops == kNoPath || to_root_.hops == kNoPath;
  own.units = 1;
  own.strays = is_stray ? 1 : 0;
  own.depth = is_stray ? 0 : std::max(from_root_.hops, to_root_.hops);
  own.least_growth = growth_;
  for (std::size_t place = 0; place < neighbours.size(); ++place) {
    own.check += check_of(place, neighbours[place]);
    if (neighbours[place].standing().in == LinkPhase::counted) ++own.links;
    const RoundNote* note = note_from(place, neighbours[place]);
    const bool is_child = is_from_child(note);
    if (is_child) own += *note->report;
    Seat& seat = seats_[place];
    const std::uint64_t child_report = is_child ? note->report_number : 0;
    if (std::exchange(seat.child_report, child_report) == child_report) continue;
    seat.child_since = report_number_ + 1;
    is_report_due_ = true;
  }
  if (std::exchange(is_report_due_, false) || own != report_) {
    report_ = std::move(own);
    ++report_number_;
  }
  return report_;
}

std::optional<Closing> Round::new_closing(std::span<const Neighbour> neighbours) const {
  const RoundNote* note = parent_ ? note_from(*parent_, neighbours[*parent_]) : nullptr;
  if (note == nullptr || note->term != term_ || note->closing == closing_) return std::nullopt;
  return note->closing;
}

void Round::close(const Closing& closing, std::span<Neighbour> neighbours) {
  closing_ = closing;
  // A split holds only for the links and marks that were in its sum, and if no link has come since.
  const bool splits = closing.finding == Finding::split && closing.report == report_number_ &&
                      closing.least_growth == growth_ && !is_report_due_;
  for (std::size_t place = 0; place < neighbours.size(); ++place) {
    Seat& seat = seats_[place];
    Neighbour& neighbour = neighbours[place];
    if (seat.child_report != 0 && seat.child_since <= closing.report) {
      seat.closing = closing;
      seat.closing->report = seat.child_report;
    }
    if (seat.standing_since > closing.report) continue;
    const RoundNote* note = note_from(place, neighbour);
    if (note == nullptr) {
      // The sum has made up for whatever a lost neighbour held.
      if (closing.finding == Finding::balanced) neighbour.news.bequest = neighbour.inherited = {};
    } else if (closing.finding != Finding::split) {
      neighbour.set_suspended(false);
    } else if (splits && note->term == term_ &&
               marks_of(note->hops_from_root, note->hops_to_root) !=
                   marks_of(from_root_.hops, to_root_.hops)) {
      seat.is_doomed = is_splitting_ = true;
    }
  }
}

void Round::write_notes(std::span<const Neighbour> neighbours) {
  for (std::size_t place = 0; place < neighbours.size(); ++place) {
    Seat& seat = seats_[place];
    if (!neighbours[place].is_connected()) continue;
    RoundNote note{.number = seat.note_number,
                   .term = term_,
                   .hops_from_root = from_root_.hops,
                   .hops_to_root = to_root_.hops,
                   .growth = growth_,
                   .is_severed = seat.is_severed,
                   .fleet_size = fleet_size_,
                   .bounds = bounds_,
                   .census = census_,
                   .closing = seat.closing};
    if (parent_ == place) {
      note.report_number = report_number_;
      note.report = report_;
    }
    if (seat.note && note == *seat.note) continue;
    note.number = seat.note_number = ++note_number_;
    seat.note = std::make_shared<const RoundNote>(std::move(note));
  }
}

}  // namespace merit
