#include "agent/membership/neighbour.hpp"

#include <algorithm>
#include <utility>

namespace merit {
namespace {

// Clocks drift and ticks come late, so a heartbeat may be this much overdue.
constexpr std::uint64_t kHeartbeatSlackTicks = 3;

bool is_recent(std::uint64_t tick, const Neighbour::Self& self) {
  return tick != 0 && self.tick < tick + self.silence_ticks;
}

/// In lock-step an echo is two ticks old when it is used; each direction owes half the rest.
double one_way_ticks(std::uint64_t now, std::uint64_t echoed) {
  return now - echoed <= 2 ? 0 : static_cast<double>(now - echoed) / 2 - 1;
}

/// Too long a step is unstable and too short a one only slow, so lateness is believed quickly
/// and forgotten slowly.
void follow(double& estimate, double sample) {
  constexpr double kRise = 0.2;
  constexpr double kFall = 0.1;
  constexpr double kNegligible = 1e-3;
  if (sample == estimate) return;
  estimate += (sample > estimate ? kRise : kFall) * (sample - estimate);
  if (estimate < kNegligible) estimate = 0;
}

}  // namespace

Neighbour::Neighbour(const NeighbourSettings& settings)
    : key_(key_of(settings.id)),
      has_link_in_(settings.hear_weight > 0),
      has_link_out_(settings.send_weight > 0) {}

bool Neighbour::is_audible(const Self& self) const {
  return is_recent(message_tick_, self);
}

bool Neighbour::is_new(const Greeting& greeting, const Self& self) const {
  if (greeting.incarnation == standing_.incarnation) return greeting.sequence > sequence_;
  // A lower incarnation is a straggler, unless the host's clock was set back for a restart.
  return greeting.incarnation > standing_.incarnation || !is_audible(self);
}

void Neighbour::meet(std::uint64_t incarnation) {
  standing_ = {.incarnation = incarnation};
  resumed_tick_ = echo_sequence_ = state_tick_ = acknowledgement_tick_ = 0;
  left_ = false;
  suspended_ = true;
  news = {};
  hush_ = {};
}

void Neighbour::receive(const Greeting& greeting, const Self& self) {
  const std::uint64_t next_tick = self.tick + 1;
  // After a silence only a whole new round trip counts: a unit that wakes speaks of the past.
  if (!is_audible(self)) resumed_tick_ = next_tick;
  // Echoes tell nothing at rest, so a heartbeat that is out of step has the delay measured anew.
  const std::uint64_t expected_tick = message_tick_ + (greeting.sequence - sequence_);
  if (hush_.is_on() && (next_tick > expected_tick + 1 || next_tick + 1 < expected_tick))
    hush_.note_trouble(self.tick, self.rest_ticks);
  hush_.receive(greeting.rest_ticks, is_whole() ? greeting.sequence - sequence_ : 1, self.tick,
                self.rest_ticks);
  sequence_ = greeting.sequence;
  message_tick_ = next_tick;

  const bool knows_me = greeting.echo_incarnation == self.incarnation &&
                        greeting.echo_sequence >= resumed_tick_ &&
                        greeting.echo_sequence <= self.tick;
  if (knows_me) {
    const double sample = one_way_ticks(next_tick, greeting.echo_sequence);
    if (!is_connected()) staleness_ticks_ = delay_ticks_ = sample;
    // An echo that stands still tells of loss, not of delay.
    if (greeting.echo_sequence > std::max(echo_sequence_, hush_.excused_tick()))
      follow(delay_ticks_, sample);
    echo_sequence_ = greeting.echo_sequence;
    if (greeting.hearing) acknowledgement_tick_ = next_tick;
  }
  if (greeting.link != LinkPhase::absent && has_link_in_) state_tick_ = next_tick;
  if (greeting.leaving || left_) {
    const bool is_parting = left_ ? standing_.is_parting : is_connected();
    standing_ = {.incarnation = standing_.incarnation,
                 .is_parting = is_parting && !greeting.handed_over && !news.token_taken};
    left_ = true;
  } else if (state_tick_ == next_tick && greeting.link != LinkPhase::absent) {
    standing_.in = knows_me ? greeting.link : LinkPhase::offered;
  }
}

/// A neighbour whose clock runs a whole silence in one tick of this unit's never completes a round
/// trip. Its end of the links stays down, and no round can close until this end agrees.
bool Neighbour::is_outpaced(const Self& self) {
  // A unit that wakes from a pause sees the same, but only while it catches up.
  constexpr std::uint32_t kMostTicksCatchingUp = 2;
  const bool has_leapt =
      sequence_ >= std::exchange(reviewed_sequence_, sequence_) + self.silence_ticks;
  leaps_in_a_row_ = has_leapt ? leaps_in_a_row_ + 1 : 0;
  return leaps_in_a_row_ > kMostTicksCatchingUp;
}

void Neighbour::review(const Self& self) {
  if (is_outpaced(self)) hang_up(self);
  standing_.out = LinkPhase::offered;
  if (has_link_out_ && !left_ && is_recent(acknowledgement_tick_, self))
    standing_.out = suspended_ ? LinkPhase::suspended : LinkPhase::counted;
  if (!is_recent(state_tick_, self)) standing_.in = LinkPhase::offered;
  if (standing_.is_parting && (news.token_taken || !is_audible(self))) standing_.is_parting = false;
  if (!is_connected()) return;
  const std::uint64_t oldest_tick = std::min(has_link_in_ ? state_tick_ : message_tick_,
                                             has_link_out_ ? acknowledgement_tick_ : message_tick_);
  if (hush_.is_on() && self.tick > oldest_tick + self.rest_ticks + kHeartbeatSlackTicks)
    hush_.note_trouble(self.tick, self.rest_ticks);
  // When only its link to this unit is cut, a neighbour's messages still come, but with no state.
  double sample = one_way_ticks(self.tick, std::max(echo_sequence_, hush_.excused_tick()));
  if (message_tick_ != state_tick_ && is_heard())
    sample += static_cast<double>(message_tick_ - state_tick_) / 2;
  if (echo_sequence_ < hush_.excused_tick()) sample = std::max(sample, staleness_ticks_);
  follow(staleness_ticks_, sample);
}

void Neighbour::hang_up(const Self& self) {
  standing_ = {.incarnation = standing_.incarnation};
  state_tick_ = acknowledgement_tick_ = 0;
  // What is still on its way cannot bring the links back.
  resumed_tick_ = self.tick + 1;
}

bool Neighbour::is_routine(const Self& self) const {
  if (!is_connected()) return !is_audible(self) && !standing_.is_parting && news.bequest.parts == 0;
  const std::uint64_t ticks_apart = hush_.is_on() ? self.rest_ticks : 1;
  return is_whole() && hush_.is_calm(self.tick) && message_tick_ + ticks_apart > self.tick + 1 &&
         std::max(echo_sequence_, hush_.excused_tick()) + 1 >= self.tick && leaps_in_a_row_ == 0 &&
         staleness_ticks_ == 0 && delay_ticks_ == 0 && news.staleness_ticks == 0;
}

void Neighbour::resume(const Exchange& last, const Self& self) {
  hush_.resume(last.offers, last.is_offered ? self.rest_ticks : 0, last.was_hushed, last.tick);
  if (last.heard_tick < message_tick_) return;
  reviewed_sequence_ = sequence_ += last.heard_tick + 1 - message_tick_;
  echo_sequence_ = last.heard_tick - 1;
  message_tick_ = last.heard_tick + 1;
  if (has_link_in_) state_tick_ = message_tick_;
  if (has_link_out_) acknowledgement_tick_ = message_tick_;
}

/// A late heartbeat makes this end speak up, and the answer must come before the silence is over.
std::uint32_t Neighbour::bearable_rest_ticks(const Self& self) const {
  constexpr double kFastestClock = 10;
  const double round_trip_ticks = 2 + 2 * delay_ticks_;
  const auto alarm_ticks = static_cast<double>(self.rest_ticks + kHeartbeatSlackTicks);
  const auto silence_ticks = static_cast<double>(self.silence_ticks);
  if (alarm_ticks + kFastestClock * round_trip_ticks <= silence_ticks) return self.rest_ticks;
  // Then the heartbeats themselves must do for a clock that runs away, and half of the silence
  // must be left for a link that begins to lose messages.
  return 2 * (alarm_ticks + round_trip_ticks) <= silence_ticks ? self.rest_ticks / 2 : 0;
}

bool Neighbour::address(Greeting& greeting, const Self& self, bool is_at_rest) {
  greeting.incarnation = self.incarnation;
  greeting.sequence = self.tick;
  greeting.echo_incarnation = standing_.incarnation;
  greeting.echo_sequence = sequence_;
  greeting.link = has_link_out_ ? standing_.out : LinkPhase::absent;
  greeting.hearing = is_recent(state_tick_, self);
  greeting.farewell_heard = left_;
  greeting.token_taken = news.token_taken;
  greeting.note_echo = news.note_heard;
  greeting.ledger_echo = news.ledger_heard;
  const std::uint32_t offer = is_at_rest && is_whole() ? bearable_rest_ticks(self) : 0;
  const bool is_due = hush_.decide(offer > 0, self.tick);
  greeting.rest_ticks = hush_.offers() ? offer : 0;
  return is_due;
}

}  // namespace merit
