#include "agent/core/neighbour.hpp"

#include <algorithm>

namespace merit {
namespace {

bool is_recent(std::uint64_t tick, const Neighbour::Self& self) {
  return tick != 0 && self.tick < tick + self.silence_ticks;
}

/// In lock-step an echo is two ticks old when it is used; each direction owes half the rest.
double one_way_ticks(std::uint64_t now, std::uint64_t echoed) {
  return std::max(static_cast<double>(now - echoed) / 2 - 1, 0.0);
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
      hear_weight_(settings.hear_weight),
      send_weight_(settings.send_weight) {}

bool Neighbour::receive(const Message& message, const Self& self) {
  if (message.incarnation != incarnation_) {
    // A lower incarnation is a straggler, unless the host's clock was set back for a restart.
    if (message.incarnation < incarnation_ && is_recent(message_tick_, self)) return false;
    meet(message.incarnation, self.w);
  } else if (message.sequence <= sequence_) {
    return false;
  }
  const std::uint64_t next_tick = self.tick + 1;
  // After a silence only a whole new round trip counts: a unit that wakes speaks of the past.
  if (!is_recent(message_tick_, self)) resumed_tick_ = next_tick;
  sequence_ = message.sequence;
  message_tick_ = next_tick;
  left_ = left_ || message.leaving;

  const bool knows_me = message.echo_incarnation == self.incarnation &&
                        message.echo_sequence >= resumed_tick_ &&
                        message.echo_sequence <= self.tick;
  if (knows_me) {
    const double sample = one_way_ticks(next_tick, message.echo_sequence);
    if (!is_connected()) staleness_ticks_ = delay_ticks_ = sample;
    // An echo that stands still tells of loss, not of delay.
    if (message.echo_sequence > echo_sequence_) follow(delay_ticks_, sample);
    echo_sequence_ = message.echo_sequence;
    if (message.hearing) acknowledgement_tick_ = next_tick;
  }
  if (message.link != LinkPhase::absent && hear_weight_ > 0) {
    state_tick_ = next_tick;
    const LinkPhase phase = knows_me ? message.link : LinkPhase::offered;
    // A link leaves with the last value that counted, and enters with the first.
    if (phase != LinkPhase::counted) set_phases(phase, out_, self.w);
    zeta_ = message.zeta;
    z_ = message.z;
    w_ = message.w;
    set_phases(phase, out_, self.w);
  }
  if (left_) set_phases(LinkPhase::offered, LinkPhase::offered, self.w);
  return true;
}

void Neighbour::meet(std::uint64_t incarnation, double own_w) {
  set_phases(LinkPhase::offered, LinkPhase::offered, own_w);
  incarnation_ = incarnation;
  echo_sequence_ = state_tick_ = acknowledgement_tick_ = 0;
  left_ = suspended_ = false;
  news = {};
}

bool Neighbour::review(const Self& self) {
  LinkPhase out = LinkPhase::offered;
  if (send_weight_ > 0 && !left_ && is_recent(acknowledgement_tick_, self)) {
    out = suspended_ ? LinkPhase::suspended : LinkPhase::counted;
  }
  set_phases(is_recent(state_tick_, self) ? in_ : LinkPhase::offered, out, self.w);
  if (is_connected()) follow(staleness_ticks_, one_way_ticks(self.tick, echo_sequence_));
  carry.tick();
  const bool changed = changed_;
  changed_ = false;
  return changed;
}

void Neighbour::address(Message& message, const Self& self) const {
  message.incarnation = self.incarnation;
  message.sequence = self.tick;
  message.echo_incarnation = incarnation_;
  message.echo_sequence = sequence_;
  message.link = send_weight_ > 0 ? out_ : LinkPhase::absent;
  message.hearing = is_recent(state_tick_, self);
  message.farewell_heard = left_;
  message.token_taken = news.token_taken;
  message.roll_call_echo = news.roll_call_heard;
  message.ledger_echo = news.ledger_heard;
}

void Neighbour::add_to(Neighbourhood& sums) const {
  if (in_ == LinkPhase::counted) {
    const double a = scale_ * hear_weight_;
    sums.d += a;
    sums.zeta += a * zeta_;
    sums.z += a * z_;
    sums.w += a * w_;
  }
  if (out_ == LinkPhase::counted) sums.s += send_weight();
  sums.carry += carry.value();
}

std::optional<double> Neighbour::w() const {
  return state_tick_ != 0 && !left_ ? std::optional(w_) : std::nullopt;
}

double Neighbour::term(double own_w) const {
  Neighbourhood sums;
  add_to(sums);
  return sums.s * own_w - sums.w;
}

void Neighbour::set_phases(LinkPhase in, LinkPhase out, double own_w) {
  if (in == in_ && out == out_) return;
  const double before = term(own_w);
  in_ = in;
  out_ = out;
  carry.freeze(before - term(own_w));
  changed_ = true;
}

void Neighbour::set_weight_scale(double scale, double own_w) {
  const double before = term(own_w);
  scale_ = scale;
  carry.freeze(before - term(own_w));
}

}  // namespace merit
