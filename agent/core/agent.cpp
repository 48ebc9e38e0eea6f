// The agent's tick and its messages. agent_roll_call.cpp has what follows a change of links.
#include "agent/core/agent.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <utility>

namespace merit {
namespace {

double degree(const AgentSettings& settings) {
  double d = 0;
  double s = 0;
  for (const NeighbourSettings& neighbour : settings.neighbours) {
    d += neighbour.hear_weight;
    s += neighbour.send_weight;
  }
  return std::max(d, s);
}

}  // namespace

Agent::Agent(const AgentSettings& settings, std::uint64_t incarnation)
    : key_(key_of(settings.id)),
      incarnation_(incarnation),
      generator_(settings.generator),
      hard_limits_(settings.algorithm.hard_limits),
      on_silence_(settings.algorithm.on_silence),
      silence_ticks_(silence_ticks(settings.algorithm)),
      bounds_(FleetBounds::of(settings.generator, degree(settings))),
      state_(initial_state(settings.generator, settings.initial_mw)),
      tuner_(settings.algorithm, bounds_),
      loads_(key_, incarnation, settings.load_mw),
      neighbours_(settings.neighbours.begin(), settings.neighbours.end()),
      neighbour_views_(neighbours_.size()),
      outbox_(neighbours_.size()) {
  assert(incarnation > 0);
  // Only negotiation needs to tell the fleet anything of this unit's cost.
  if (settings.algorithm.mode != GainMode::negotiated)
    bounds_.lowest_marginal = bounds_.highest_marginal = 0;
  for (Neighbour& neighbour : neighbours_) neighbour.set_weight_scale(tuner_.weight_scale(), 0);
}

bool Agent::receive(std::size_t from, const Message& message) {
  Neighbour& neighbour = neighbours_[from];
  if (!neighbour.receive(message, self())) return false;
  if (message.echo_incarnation != incarnation_) return true;

  neighbour.news.farewell_heard = message.farewell_heard;
  if (departure_) {
    departure_->receive(from, message);
  } else if (message.leaving && message.token && !neighbour.news.token_taken) {
    // The load stays in the carry until the roll call finds it a keeper.
    carry_.freeze(message.token->v - gains().nu2 * message.token->load_mw);
    neighbour.news.token_taken = true;
    wants_round_ = true;
  }
  receive_news(from, message);
  return true;
}

void Agent::receive_news(std::size_t from, const Message& message) {
  Neighbour& neighbour = neighbours_[from];
  Neighbour::News& news = neighbour.news;
  news.ledger_acknowledged = message.ledger_echo;
  news.roll_call_acknowledged = message.roll_call_echo;
  if (message.ledger_number > news.ledger_heard) {
    news.ledger_heard = message.ledger_number;
    const double served_elsewhere_mw = loads_.merge(message.ledger);
    if (!has_moved_) carry_.freeze(gains().nu2 * served_elsewhere_mw);
  }
  if (message.roll_call_number > news.roll_call_heard && message.roll_call) {
    news.roll_call_heard = message.roll_call_number;
    neighbour_views_[from] = *message.roll_call;
    widen_bounds(message.roll_call->bounds);
    if (message.roll_call->round > roll_call_.view().round) {
      enter_round(message.roll_call->round, message.round_age_ticks + neighbour.delay_ticks());
    }
    roll_call_.merge(*message.roll_call, message.round_age_ticks - 1,
                     {neighbour.is_heard(), neighbour.is_listening(), neighbour.delay_ticks()});
  }
}

std::span<const Message> Agent::tick() {
  ++tick_;
  if (departure_) {
    departure_->tick(neighbours_);
  } else {
    loads_.tick();
    move();
    state_.w -= recentring_.tick();
    // Links change after the step, so that both ends take a new one up at the same w.
    review_links();
    follow_roll_call();
  }
  fill_outbox();
  return outbox_;
}

void Agent::review_links() {
  // A joiner takes its w from its neighbours, so that its links have little to even out.
  if (!has_moved_ && heard_.s == 0) state_.w = typical_heard_w().value_or(state_.w);
  const Neighbour::Self me = self();
  links_down_ = 0;
  for (Neighbour& neighbour : neighbours_) {
    if (neighbour.review(me)) {
      wants_round_ = true;
      owes_second_round_ = owes_second_round_ || (has_moved_ && !neighbour.is_whole());
    }
    if (!neighbour.is_whole()) ++links_down_;
  }
}

void Agent::move() {
  carry_.tick();
  heard_ = neighbourhood();
  v_ = heard_.v(state_.w);

  double staleness_ticks = 0;
  double full_s = 0;
  is_fading_ = carry_.is_fading() || recentring_.value() != 0;
  for (const Neighbour& neighbour : neighbours_) {
    full_s += neighbour.send_weight();
    is_fading_ = is_fading_ || neighbour.carry.is_fading();
    if (neighbour.is_connected()) {
      staleness_ticks = std::max(staleness_ticks, neighbour.staleness_ticks());
    }
  }
  h_ = tuner_.h(staleness_ticks);

  const bool awaits_links =
      !has_moved_ && !heard_.is_connected() && !neighbours_.empty() && tick_ < silence_ticks_;
  if (held_ || awaits_links) return;
  has_moved_ = true;

  const double load_mw =
      loads_.total_mw() + generator_.loss_mw()(generator_.limits_mw().clamp(state_.p_mw));
  const State before = state_;
  state_ = heard_.is_connected()
               ? step(before, heard_, load_mw, generator_, tuner_.gains(heard_.s / full_s), h_)
               : step_alone(before, heard_, load_mw, generator_, gains(), h_);
  const std::uint64_t change = loads_.ledger().last_change();
  const bool has_news = std::exchange(ledger_change_seen_, change) != change;
  tuner_.observe(before, state_, h_, has_news || is_fading_ || !roll_call_.is_closed());
}

void Agent::fill_outbox() {
  const Neighbour::Self me = self();
  const Ledger& ledger = loads_.ledger();
  for (std::size_t i = 0; i < neighbours_.size(); ++i) {
    const Neighbour& neighbour = neighbours_[i];
    Message& message = outbox_[i];
    neighbour.address(message, me);
    if (message.link != LinkPhase::absent) {
      message.zeta = state_.zeta;
      message.z = state_.z;
      message.w = state_.w;
    }
    if (departure_) departure_->address(i, message);

    // A quiet tick then touches only the first bytes of each message.
    if (std::exchange(message.roll_call_number, 0) != 0) message.roll_call.reset();
    if (std::exchange(message.ledger_number, 0) != 0) message.ledger.clear();
    if (!neighbour.is_connected()) continue;
    if (neighbour.news.roll_call_acknowledged < roll_call_.number() && !departure_) {
      message.roll_call = roll_call_.view();
      message.roll_call_number = roll_call_.number();
      message.round_age_ticks = roll_call_.age_ticks();
    }
    if (neighbour.news.ledger_acknowledged < ledger.last_change()) {
      message.ledger_number =
          ledger.changes_after(neighbour.news.ledger_acknowledged, message.ledger);
    }
  }
}

void Agent::declare_tripped(UnitKey unit) {
  if (unit == key_) return;
  loads_.mark_gone(unit);
  wants_round_ = true;
}

void Agent::add_neighbour(const NeighbourSettings& settings) {
  neighbours_.emplace_back(settings).set_weight_scale(tuner_.weight_scale(), state_.w);
  neighbour_views_.emplace_back();
  outbox_.emplace_back();
}

void Agent::leave() {
  if (departure_) return;
  departure_.emplace(Token{.v = neighbourhood().v(state_.w), .load_mw = loads_.total_mw()},
                     silence_ticks_);
  loads_.mark_gone(key_);
}

Neighbour::Self Agent::self() const {
  return {incarnation_, tick_, silence_ticks_, state_.w};
}

Neighbourhood Agent::neighbourhood() const {
  Neighbourhood sums{.carry = carry_.value()};
  for (const Neighbour& neighbour : neighbours_) neighbour.add_to(sums);
  return sums;
}

AgentStatus Agent::status() const {
  const Island island = roll_call_.view().island();
  return {.setpoint_mw = hard_limits_ ? generator_.limits_mw().clamp(state_.p_mw) : state_.p_mw,
          .p_mw = state_.p_mw,
          .zeta = state_.zeta,
          .z = state_.z,
          .v = v_,
          .load_mw = loads_.total_mw(),
          .adopted_mw = loads_.adopted_mw(),
          .h = h_,
          .round = roll_call_.view().round,
          .island = island.upstream * 3 + island.downstream,
          .links_down = links_down_,
          .is_rearranging = is_fading_ || !roll_call_.is_closed() || tick_ == 0,
          .is_beyond_capacity = 2 * gains().epsilon * std::abs(state_.zeta) > 1,
          .is_leaving = departure_.has_value()};
}

}  // namespace merit
