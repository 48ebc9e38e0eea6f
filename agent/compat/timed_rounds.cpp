#include "agent/compat/timed_rounds.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

namespace merit {
namespace {

// These must stay as the first release has them.
constexpr double kFadeTicks = 100;
// With fixed gains a fade lasts this many time constants of z, if that is longer.
constexpr double kFadeTimeConstants = 10;
// w is re-centred once its offset is worth this share of the widest unit's range.
constexpr double kRecentreShare = 0.5;

}  // namespace

TimedRounds::TimedRounds(const Algorithm& algorithm, Membership& membership, DacLaw& law)
    : algorithm_(algorithm), membership_(membership), law_(law) {
  notice_link_changes();
}

void TimedRounds::receive(std::size_t from, const Greeting& greeting, const RollCallNews& news) {
  notice_link_changes();
  Peer& peer = peers_[from];
  peer.is_first_release = news.is_from_first_release;
  if (greeting.echo_incarnation != membership_.incarnation_) return;
  peer.acknowledged = news.echo;
  if (!news.note || news.note->number <= peer.heard) return;

  const Neighbour& neighbour = membership_.neighbours_[from];
  const auto& [number, age_ticks, view] = *news.note;
  peer.heard = number;
  peer.view = view;
  // At once, not when the round closes: gains from one unit's bounds can be wild for a fleet.
  if (membership_.round_.widen(view.bounds)) law_.learn_bounds(membership_.round_.bounds());
  if (view.round > roll_call_.view().round)
    enter_round(view.round, age_ticks + neighbour.delay_ticks());
  roll_call_.merge(view, age_ticks - 1,
                   {neighbour.is_heard(), neighbour.is_listening(), neighbour.delay_ticks()});
}

void TimedRounds::notice_link_changes() {
  peers_.resize(membership_.neighbours_.size());
  if (std::exchange(rounds_seen_, membership_.rounds()) == membership_.rounds()) return;
  wants_round_ = true;
  for (std::size_t place = 0; place < peers_.size(); ++place) {
    const Neighbour& neighbour = membership_.neighbours_[place];
    Peer& peer = peers_[place];
    if (peer.standing == neighbour.standing()) continue;
    owes_second_round_ =
        owes_second_round_ || (membership_.phase() != Phase::joining && !neighbour.is_whole());
    if (peer.standing.incarnation != neighbour.standing().incarnation) peer = {};
    peer.standing = neighbour.standing();
  }
}

bool TimedRounds::has_first_release_neighbour() const {
  for (std::size_t place = 0; place < peers_.size(); ++place) {
    if (peers_[place].is_first_release && membership_.neighbours_[place].is_connected())
      return true;
  }
  return false;
}

void TimedRounds::tick() {
  if (membership_.departure_) return;
  notice_link_changes();
  // A unit can answer a round just before it dies, and that round can reach this agent late
  // enough to pass for the one about its death. A second round rules that out.
  if (owes_second_round_ && !wants_round_ && roll_call_.is_long_closed()) {
    owes_second_round_ = false;
    wants_round_ = true;
  }
  if (std::exchange(wants_round_, false) && (is_in_charge() || has_first_release_neighbour()))
    enter_round(roll_call_.view().round + 1, 0);
  LoadAccount& loads = membership_.loads_;
  roll_call_.tick(loads.ledger().entries().size());
  const RollCallView& view = roll_call_.view();
  take_charge(view.round > 0 && (view.is_needed || !roll_call_.is_closed()));
  if (!is_in_charge()) return;

  const auto neighbours = membership_.neighbours();
  const bool has_links =
      std::any_of(neighbours.begin(), neighbours.end(), std::mem_fn(&Neighbour::is_heard)) &&
      std::any_of(neighbours.begin(), neighbours.end(), std::mem_fn(&Neighbour::is_listening));
  if (has_links || !membership_.awaits_links()) membership_.phase_ = Phase::settled;
  law_.add_carry(-carry_.tick());
  law_.shift_w(-recentring_.tick());
  const bool is_missed = algorithm_.on_silence == OnSilence::hold && membership_.links_down() > 0;
  if (roll_call_.takes_answers() && (loads.knows_load() || is_missed))
    loads.publish_answer(view.answer());
  // Deciding again on late news is what keeps a round that closed too soon from lasting.
  const std::uint64_t news = roll_call_.number() + loads.ledger().last_change();
  if (roll_call_.is_closed() && std::exchange(concluded_news_, news) != news) conclude();
}

void TimedRounds::take_charge(bool is_in_charge) {
  if (is_in_charge == this->is_in_charge()) return;
  membership_.runs_rounds_ = !is_in_charge;
  membership_.is_count_due_ = true;
  membership_.round_.start_term();
  membership_.loads_.keep_listed(is_in_charge);
  carry_ = recentring_ = {};
  if (!is_in_charge) return;
  law_.add_carry(membership_.settlement_.step_down(membership_.loads_));
  membership_.loads_.allow_publishing();
  for (Neighbour& neighbour : membership_.neighbours_) neighbour.set_suspended(false);
}

void TimedRounds::enter_round(std::uint64_t round, double age_ticks) {
  double delay_ticks = 0;
  bool is_missing_someone = false;
  for (const Neighbour& neighbour : membership_.neighbours_) {
    if (neighbour.is_connected()) delay_ticks = std::max(delay_ticks, neighbour.delay_ticks());
    is_missing_someone = is_missing_someone || !(neighbour.is_whole() || neighbour.has_left() ||
                                                 membership_.loads_.is_gone(neighbour.key()));
  }
  roll_call_.enter(
      round, age_ticks,
      {.self = membership_.key_,
       .centre_w = law_.typical_w().value_or(recentring_.value()) - recentring_.value(),
       .delay_ticks = delay_ticks,
       .is_holding = is_missing_someone && algorithm_.on_silence == OnSilence::hold,
       .is_needed = has_first_release_neighbour(),
       .bounds = membership_.round_.bounds()});
}

void TimedRounds::conclude() {
  const RollCallView& view = roll_call_.view();
  law_.learn_shape({.depth = view.depth});
  const bool leads =
      view.upstream.unit == membership_.key_ || view.downstream.unit == membership_.key_;
  law_.add_carry(-membership_.loads_.adopt([&](const LedgerEntry& entry) {
    return leads && (algorithm_.on_silence == OnSilence::trip ? !has_answered(entry.presence)
                                                              : entry.presence.gone);
  }));
  for (std::size_t place = 0; place < peers_.size(); ++place) {
    Neighbour& neighbour = membership_.neighbours_[place];
    const RollCallView& theirs = peers_[place].view;
    neighbour.set_suspended(neighbour.is_listening() && theirs.round == view.round &&
                            theirs.answer() != view.answer());
  }
  release_carry();

  // Every leave and rejoin shifts all w alike, and a one-way link carries that offset. Frozen
  // terms cancel when their links return only if w has stayed where it was.
  const Gains& gains = law_.gains();
  const double offset_mw = view.centre_w * gains.nu1 / (gains.alpha * gains.beta);
  if (view.round != concluded_round_ && !view.is_holding &&
      std::abs(offset_mw) > kRecentreShare * view.bounds.widest_range_mw) {
    recentring_.add(view.centre_w, fade_ticks());
  }
  concluded_round_ = view.round;
}

/// Fades all of the carry but what the links to neighbours that are held have frozen.
void TimedRounds::release_carry() {
  double held_mw = 0;
  for (std::size_t place = 0; place < peers_.size(); ++place) {
    if (may_give_up(place)) peers_[place].faded_mw = law_.frozen_mw(place);
    held_mw += law_.frozen_mw(place) - peers_[place].faded_mw;
  }
  // Round-off must not start the fade anew.
  constexpr double kNegligibleShare = 1e-9;
  const double released_mw = law_.carry_mw() - held_mw - carry_.value();
  const double scale_mw = std::abs(law_.carry_mw()) + roll_call_.view().bounds.widest_range_mw;
  carry_.add(std::abs(released_mw) > kNegligibleShare * scale_mw ? released_mw : 0, fade_ticks());
}

bool TimedRounds::may_give_up(std::size_t neighbour) const {
  const Neighbour& other = membership_.neighbours_[neighbour];
  const Presence presence = membership_.loads_.ledger().find(other.key()).presence;
  const RollCallView& theirs = peers_[neighbour].view;
  const RollCallView& ours = roll_call_.view();
  const bool shares_island = other.is_connected() && theirs.upstream.unit == ours.upstream.unit &&
                             theirs.downstream.unit == ours.downstream.unit;
  return algorithm_.on_silence == OnSilence::trip || other.has_left() || presence.gone ||
         shares_island || has_answered(presence);
}

bool TimedRounds::has_answered(const Presence& presence) const {
  return !presence.gone && presence.answer == roll_call_.view().answer();
}

/// The same throughout an island, so that carries which cancel keep cancelling.
double TimedRounds::fade_ticks() const {
  if (algorithm_.mode != GainMode::fixed) return kFadeTicks * (1 + roll_call_.view().delay_ticks);
  return std::max(kFadeTicks, kFadeTimeConstants / (algorithm_.gains.alpha * algorithm_.tick_s));
}

void TimedRounds::address(std::size_t neighbour, RollCallNews& news) const {
  news = {};
  if (neighbour >= peers_.size()) return;
  news.echo = peers_[neighbour].heard;
  if (membership_.neighbours_[neighbour].is_connected() && !membership_.departure_ &&
      peers_[neighbour].acknowledged < roll_call_.number()) {
    news.note = std::make_shared<const RollCallNote>(
        RollCallNote{roll_call_.number(), roll_call_.age_ticks(), roll_call_.view()});
  }
}

}  // namespace merit
