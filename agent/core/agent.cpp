#include "agent/core/agent.hpp"

#include <algorithm>
#include <functional>
#include <utility>

#include "agent/compat/timed_rounds.hpp"
#include "agent/law/lines/line_board.hpp"
#include "agent/law/plugin/plugin_law.hpp"

namespace merit {
namespace {

FleetBounds own_bounds(const AgentSettings& settings) {
  double d = 0;
  double s = 0;
  for (const NeighbourSettings& neighbour : settings.neighbours) {
    d += neighbour.hear_weight;
    s += neighbour.send_weight;
  }
  FleetBounds bounds = FleetBounds::of(settings.generator, std::max(d, s));
  // Only negotiation needs to tell the fleet anything of this unit's cost.
  if (settings.algorithm.mode != GainMode::negotiated || settings.algorithm.law)
    bounds.lowest_marginal = bounds.highest_marginal = 0;
  return bounds;
}

/// All that passes from membership to a law.
struct EffectOnLaw {
  Law& law;
  Trim& trim;

  void operator()(const effect::Meet& meet) const { law.meet(meet.neighbour); }
  void operator()(const effect::UseLinks& use) const {
    law.use_links(use.neighbour, use.from, use.to);
  }
  void operator()(const effect::AddCarry& add) const { law.add_carry(add.mw); }
  void operator()(const effect::AddTrim& add) const { trim.add(add.mw); }
  void operator()(const effect::TakeToken& take) const {
    law.take_token(take.token.v);
    // The load stays in the carry until a round finds it a keeper.
    law.add_carry(take.token.load_mw);
  }
  void operator()(const effect::LearnBounds& learn) const { law.learn_bounds(learn.bounds); }
  void operator()(const effect::LearnShape& learn) const { law.learn_shape(learn.shape); }
};

}  // namespace

Agent::Agent(const AgentSettings& settings, std::uint64_t incarnation)
    : algorithm_(settings.algorithm),
      is_regulated_(settings.machine.ramp || settings.machine.storage || settings.available_mw ||
                    settings.algorithm.regulation.horizon_s > 0),
      window_mw_(settings.generator.limits_mw()),
      regulator_(settings),
      membership_(settings, incarnation, own_bounds(settings)),
      outbox_(settings.neighbours.size()) {
  if (algorithm_.law) {
    plugin_ = std::make_unique<PluginLaw>(settings);
    law_ = plugin_.get();
  } else {
    law_ = &dac_.emplace(settings, own_bounds(settings));
  }
}

Agent::~Agent() = default;

bool Agent::receive(std::size_t from, const Message& message) {
  if (!membership_.receive(from, message.greeting)) return false;
  // Before the effects, since this message may be the one that ends the link.
  if (algorithm_.on_silence == OnSilence::hold &&
      message.greeting.echo_incarnation == membership_.incarnation())
    dac_->take_account(from, message.account);
  apply_effects();
  // Until a neighbour has heard this unit it may be a joiner that has heard nobody.
  const bool is_joining = membership_.phase() == Phase::joining;
  const bool is_informed = message.greeting.echo_sequence > 0 || is_joining;
  const bool has_values = message.greeting.link != LinkPhase::absent && is_informed;
  if (is_joining && message.kappa_share < 1) open_board();
  if (board_) {
    LawValues values = message.values;
    values[0] += board_->hear(from, message.lines, message.kappa_share);
    if (has_values) law_->hear(from, values, message.list);
  } else if (has_values) {
    law_->hear(from, message.values, message.list);
    if (message.greeting.echo_sequence == membership_.tick() && dac_) dac_->note_prompt(from);
  }
  if (!timed_rounds_ && TimedRounds::is_called_for(message.roll_call) && dac_)
    timed_rounds_ = std::make_unique<TimedRounds>(algorithm_, membership_, *dac_);
  if (timed_rounds_) timed_rounds_->receive(from, message.greeting, message.roll_call);
  return true;
}

void Agent::hang_up(std::size_t neighbour) {
  membership_.hang_up(neighbour);
  apply_effects();
}

std::span<const Message> Agent::tick() {
  move();
  return talk();
}

LawTick Agent::law_tick() const {
  return {.load_mw = membership_.loads().total_mw() + trim_mw(),
          .shed_mw = membership_.shed_mw(),
          .fleet_load_mw = membership_.loads().fleet_mw(),
          .staleness_ticks = membership_.staleness_ticks(),
          .is_held = held_,
          .is_joining = membership_.phase() == Phase::joining,
          .is_rearranging = is_rearranging(),
          .trim_mw = trim_mw(),
          .trim_share = regulator_.trim().share(),
          .measured = &regulator_.measurement()};
}

void Agent::move() {
  membership_.begin_tick();
  // This only follows the load, so it is no jump.
  if (!membership_.effects().empty()) hand_effects_to_law();
  if (is_leaving()) return;
  if (membership_.take_pool_change() && dac_) dac_->stir();
  if (is_regulated_) regulate();
  if (board_) price_grid();
  law_->step(law_tick());
  if (regulator_.paces()) regulator_.follow(law_->reading().p_mw, membership_.staleness_ticks());
  if (board_) answer_grid();
}

std::span<const Message> Agent::talk() {
  // Links change after the step, so that both ends take a new one up with the same values.
  membership_.review_links();
  apply_effects();
  if (timed_rounds_) timed_rounds_->tick();
  if (membership_.is_count_due()) {
    const double before_mw = membership_.loads().total_mw();
    membership_.count(law_->carry_mw());
    law_->note_jump(membership_.loads().total_mw() - before_mw);
    apply_effects();
  }

  const bool is_at_rest = dac_ && dac_->is_resting();
  for (std::size_t place = 0; place < outbox_.size(); ++place) {
    Message& message = outbox_[place];
    if (timed_rounds_) timed_rounds_->address(place, message.roll_call);
    message.is_due =
        membership_.address(place, message.greeting, is_at_rest && !message.roll_call.note);
    if (message.greeting.link != LinkPhase::absent) law_->say(place, message.values, message.list);
  }
  if (!is_leaving()) write_accounts();
  return outbox_;
}

inline bool Agent::trades() const {
  if (dac_) return dac_->trading_ties() > 0;
  const auto all = neighbours();
  return std::any_of(all.begin(), all.end(), std::mem_fn(&Neighbour::is_trading));
}

void Agent::regulate() {
  if (regulator_.is_restoring() && !held_ && membership_.phase() != Phase::joining) {
    std::optional<double> lone_share_mw;
    if (!trades()) lone_share_mw = law_->share_mw(membership_.loads().total_mw() + trim_mw());
    regulator_.integrate(law_->reading(), lone_share_mw);
  }
  const Interval window_mw = regulator_.window_mw();
  if (std::exchange(window_mw_, window_mw) != window_mw) law_->set_limits(window_mw);
}

void Agent::open_board() {
  if (!board_ && dac_) board_ = std::make_unique<LineBoard>(membership_.key(), algorithm_);
}

void Agent::price_grid() {
  std::vector<bool> counts;
  for (const Neighbour& neighbour : neighbours()) counts.push_back(neighbour.is_trading());
  dac_->shift_prices(board_->gather(counts));
  dac_->set_easing(board_->easing());
  dac_->set_grid(board_->tolls(), regulator_.measurement().losses);
}

void Agent::answer_grid() {
  const double coming_mw = regulator_.coming_mw(dac_->reading().p_mw);
  dac_->shift_prices(board_->answer(dac_->give(known_load_mw()), coming_mw, !held_ && trades()));
  for (std::size_t place = 0; place < outbox_.size(); ++place) {
    board_->say(place, outbox_[place].lines);
    outbox_[place].kappa_share = board_->easing().kappa_share;
  }
}

void Agent::report_lines(std::vector<HeardPrice>& prices) const {
  if (board_) board_->report(prices);
}

void Agent::apply_effects() {
  if (membership_.effects().empty()) return;
  const double before_mw = law_->share_mw(trim_mw());
  hand_effects_to_law();
  law_->note_jump(law_->share_mw(trim_mw()) - before_mw);
}

void Agent::hand_effects_to_law() {
  std::vector<Effect>& effects = membership_.effects();
  for (const Effect& effect : effects) std::visit(EffectOnLaw{*law_, regulator_.trim()}, effect);
  // Effects are rare, so their memory is not kept.
  effects = std::vector<Effect>();
}

void Agent::leave() {
  if (is_leaving()) return;
  membership_.leave(law_->token(), trim_mw());
  // The accounts must stand as the token has them.
  write_accounts();
}

/// Under `hold`, tells each neighbour what it needs should this unit be lost. Those that it trades
/// with each get an equal part of its share, unless that goes with a token.
void Agent::write_accounts() {
  if (algorithm_.on_silence != OnSilence::hold) return;
  const std::uint32_t heirs = is_leaving() ? 0 : dac_->trading_ties();
  const double part_mw =
      heirs > 0 ? dac_->share_mw(membership_.loads().total_mw() + trim_mw()) / heirs : 0;
  std::size_t place = 0;
  for (Message& message : outbox_) {
    const bool is_heir = dac_->write_account(place++, message.account);
    message.greeting.bequest.mw = is_heir ? part_mw : 0;
    message.greeting.bequest.parts = is_heir ? heirs : 0;
  }
}

void Agent::measure(const Measurement& measurement) {
  if (measurement.is_settling && !regulator_.measurement().is_settling) membership_.start_afresh();
  regulator_.measure(measurement);
  membership_.set_restoring(regulator_.is_restoring());
  is_regulated_ = true;
  if (measurement.losses || !measurement.lines.empty()) open_board();
  if (board_) board_->measure(measurement);
}

void Agent::set_limits(const LimitChange& change) {
  regulator_.set_limits(change);
  is_regulated_ = true;
}

void Agent::add_neighbour(const NeighbourSettings& settings) {
  membership_.add_neighbour(settings);
  law_->add_neighbour(settings);
  outbox_.emplace_back();
}

void Agent::prefetch_links() const {
  prefetch(neighbours().data(), neighbours().data() + neighbours().size());
  membership_.loads().pool().prefetch_seats();
  if (dac_) dac_->prefetch_ties();
}

void Agent::prefetch_for_tick() const {
  prefetch_links();
  membership_.prefetch();
  if (dac_) dac_->prefetch();
  for (const Message& message : outbox_) prefetch(&message, &message.greeting.token);
}

const LawReport* Agent::law_report() const {
  return plugin_ ? &plugin_->report() : nullptr;
}

const Gains& Agent::gains() const {
  return dac_->gains();
}

bool Agent::has_timed_rounds() const {
  return timed_rounds_ && timed_rounds_->is_in_charge();
}

bool Agent::is_rearranging() const {
  return has_timed_rounds() ? timed_rounds_->is_rearranging()
                            : membership_.phase() != Phase::settled;
}

AgentStatus Agent::status() const {
  const LawReading law = law_->reading();
  return {.setpoint_mw = regulator_.setpoint_mw(law.p_mw),
          .p_mw = law.p_mw,
          .zeta = law.price,
          .z = law.z,
          .v = law.v,
          .load_mw = membership_.loads().total_mw(),
          .adopted_mw = membership_.loads().adopted_mw(),
          .h = law.h,
          .round = membership_.rounds(),
          .island = has_timed_rounds() ? timed_rounds_->island() : membership_.root(),
          .links_down = membership_.links_down(),
          .is_rearranging = is_rearranging(),
          .is_beyond_capacity = law.is_beyond_capacity,
          .is_leaving = is_leaving(),
          .trim_mw = trim_mw()};
}

}  // namespace merit
