#include "agent/core/cruiser.hpp"

#include <algorithm>
#include <utility>

namespace merit {
namespace {

const Measurement kNothingMeasured;

}  // namespace

bool Cruiser::can_take(const Agent& agent) {
  // What held an offer back at the last tick may be over, but the neighbour has yet to hear that.
  const auto offers_as_the_law_rests = [&](const Message& message, const Neighbour& neighbour) {
    return !message.greeting.note && message.greeting.ledger_number == 0 &&
           (message.greeting.rest_ticks > 0) == (agent.dac_->is_resting() && neighbour.is_whole());
  };
  return agent.dac_ && !agent.is_regulated_ && !agent.held_ && !agent.board_ &&
         !agent.timed_rounds_ && agent.membership_.is_routine() && agent.dac_->is_plain() &&
         std::equal(agent.outbox_.begin(), agent.outbox_.end(), agent.neighbours().begin(),
                    offers_as_the_law_rests);
}

Cruiser::Cruiser(Agent& agent, std::uint64_t tick)
    : agent_(&agent),
      law_(&*agent.dac_),
      load_mw_(agent.law_tick().load_mw),
      fleet_load_mw_(agent.law_tick().fleet_load_mw),
      trim_mw_(agent.trim_mw()),
      clock_offset_(agent.membership_.tick() - tick),
      rest_ticks_(agent.membership_.rest_ticks()),
      has_hard_limits_(agent.algorithm_.hard_limits) {}

Cruiser::Lane Cruiser::lane(std::size_t place, std::size_t from) const {
  constexpr std::uint32_t kPlaceMask = 0x7fff'ffff;
  return {law_->weight_of(place), static_cast<std::uint32_t>(from),
          static_cast<std::uint32_t>(place) & kPlaceMask,
          agent_->membership_.loads().pool().is_kin(place)};
}

bool Cruiser::set_load(double mw) {
  Membership& membership = agent_->membership_;
  if (!membership.loads().knows_load()) return false;
  membership.set_load(membership.key(), mw);
  follows_load_ = true;
  return true;
}

void Cruiser::hear_pool(const Lane& lane, const PoolNews& news) {
  Membership& membership = agent_->membership_;
  membership.hear_pool(lane.place, news);
  follows_load_ = follows_load_ || membership.loads().pool().is_stale();
}

bool Cruiser::follow_load(std::uint64_t tick) {
  Membership& membership = agent_->membership_;
  const std::uint64_t edition = membership.loads().ledger().last_change();
  membership.skip_to(tick + clock_offset_ - 1);
  membership.begin_tick();
  if (!membership.effects().empty()) agent_->hand_effects_to_law();
  load_mw_ = membership.loads().total_mw() + trim_mw_;
  fleet_load_mw_ = membership.loads().fleet_mw();
  has_pool_news_ = membership.take_pool_change();
  if (has_pool_news_) law_->stir();
  has_new_load_ = true;
  follows_load_ = !membership.loads().is_idle();
  return membership.loads().ledger().last_change() == edition && !membership.is_count_due();
}

bool Cruiser::step(std::uint64_t tick, std::span<const Lane> lanes, const Pulse* pulses) {
  has_pool_news_ = false;
  has_followed_load_ = follows_load_;
  const bool has_no_news = !follows_load_ || follow_load(tick);
  double zeta = 0;
  double z = 0;
  double w = 0;
  for (const Lane& lane : lanes) {
    const Pulse& pulse = pulses[lane.from];
    zeta += lane.weight * pulse.zeta;
    z += lane.weight * pulse.z;
    w += lane.weight * pulse.w;
  }
  law_->step_on(
      zeta, z, w,
      {.load_mw = load_mw_, .fleet_load_mw = fleet_load_mw_, .measured = &kNothingMeasured});
  return has_no_news && !law_->is_damped();
}

void Cruiser::update(AgentStatus& status) {
  const LawReading law = law_->reading();
  status.setpoint_mw = has_hard_limits_ ? law_->limits_mw().clamp(law.p_mw) : law.p_mw;
  status.p_mw = law.p_mw;
  status.zeta = law.price;
  status.z = law.z;
  status.v = law.v;
  status.h = law.h;
  status.is_beyond_capacity = law.is_beyond_capacity;
  if (std::exchange(has_new_load_, false)) {
    status.load_mw = agent_->membership_.loads().total_mw();
    status.adopted_mw = agent_->membership_.loads().adopted_mw();
  }
}

void Cruiser::catch_up(const Lane& lane, Neighbour::Exchange last, const Pulse& theirs) {
  last.tick += clock_offset_;
  if (last.heard_tick != 0) last.heard_tick += clock_offset_;
  agent_->membership_.resume(lane.place, last);
  if (lane.weight > 0) law_->hear(lane.place, {theirs.zeta, theirs.z, theirs.w, 0}, {});
}

std::span<const Message> Cruiser::land(std::uint64_t tick) {
  agent_->membership_.skip_to(tick + clock_offset_);
  return agent_->talk();
}

void Cruiser::recall(Agent& agent, std::size_t from, const Message& message) {
  agent.membership_.recall(from, message.greeting);
  if (agent.algorithm_.on_silence == OnSilence::hold)
    agent.dac_->take_account(from, message.account);
}

}  // namespace merit
