#include "agent/law/dac/dac_law.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace merit {
namespace {

// Units that were apart can have prices far apart. A new link's weight for prices rises over
// this many steps of h, so that z can keep the balance while the prices meet.
constexpr double kEaseInTime = 50;
// Values that are this many steps of h old may be a dead unit's. Its last z and price would go on
// pushing the fleet until the silence is over.
constexpr double kOverdueAge = 3;
constexpr double kUnwindRate = 0.002;

}  // namespace

DacLaw::DacLaw(const AgentSettings& settings, const FleetBounds& own_bounds)
    : state_(initial_state(settings.generator, settings.initial_mw)),
      said_price_(state_.zeta),
      keeps_accounts_(settings.algorithm.on_silence == OnSilence::hold),
      quickener_(state_),
      pacer_(own_bounds),
      tuner_(settings.algorithm, own_bounds),
      generator_(settings.generator) {
  ties_.reserve(settings.neighbours.size());
  for (const NeighbourSettings& neighbour : settings.neighbours)
    ties_.push_back({neighbour.hear_weight, neighbour.send_weight});
}

void DacLaw::set_limits(Interval limits_mw) {
  generator_.set_limits(limits_mw);
  rest_.end();
}

void DacLaw::add_neighbour(const NeighbourSettings& settings) {
  ties_.push_back({settings.hear_weight, settings.send_weight});
  weigh_links();
}

void DacLaw::meet(std::size_t neighbour) {
  Tie& tie = ties_[neighbour];
  if (tie.is_trading()) --trading_ties_;
  tie = {tie.hear_weight, tie.send_weight};
  weigh_links();
}

void DacLaw::hear(std::size_t neighbour, const LawValues& values, const LawList& /*list*/) {
  Tie& tie = ties_[neighbour];
  tie.zeta = values[0];
  tie.z = values[1];
  tie.w = values[2];
  if (tie.is_heard) tuner_.hear_damping(values[3]);
  tie.has_spoken = true;
  tie.is_prompt = false;
  tie.age = 0;
  if (!tie.is_entering) return;

  // What went into the link while its first messages were lost has arrived now.
  const double missed_w = tie.w - tie.their_opening_w.value_or(tie.w);
  const double before_mw = term_mw(tie) + mw_of(tie.hear_weight * missed_w);
  tie.is_entering = false;
  tie.is_heard = tie.was_heard = true;
  freeze(tie, before_mw);
  tie.ease = has_traded_ && tuner_.adapts() ? 1 / kEaseInTime : 1;
  weigh_links();
}

void DacLaw::use_links(std::size_t neighbour, bool from, bool to) {
  Tie& tie = ties_[neighbour];
  double before_mw = term_mw(tie);
  // What has gone into the link since the last receipt never arrived.
  if (keeps_accounts_ && tie.is_listening && !to)
    before_mw += mw_of(tie.send_weight * (state_.w - tie.receipted_w));
  if (tie.is_listening != to) {
    tie.receipted_w = state_.w;
    tie.has_receipt = false;
  }
  if (tie.is_trading()) --trading_ties_;
  if (from || to) ++trading_ties_;
  tie.is_entering = from && !tie.is_heard;
  tie.is_heard = from && tie.is_heard;
  tie.is_listening = to;
  freeze(tie, before_mw);
  weigh_links();
}

void DacLaw::learn_bounds(const FleetBounds& bounds) {
  const double old_scale = tuner_.weight_scale();
  tuner_.negotiate(bounds);
  pacer_.learn_bounds(bounds);
  for (Tie& tie : ties_) freeze(tie, term_mw(tie) * (old_scale / tuner_.weight_scale()));
  weigh_links();
}

void DacLaw::learn_shape(const IslandShape& shape) {
  tuner_.learn_shape(shape);
  pacer_.learn_shape(shape);
  rest_.end();
}

void DacLaw::add_carry(double mw) {
  carry_mw_ += mw;
  v_ -= gains().nu2 * mw;
  rest_.end();
}

double DacLaw::term_mw(const Tie& tie) const {
  const double in = tie.is_heard ? tie.hear_weight * tie.w : 0;
  const double out = tie.is_listening ? tie.send_weight * state_.w : 0;
  return mw_of(in - out);
}

void DacLaw::freeze(Tie& tie, double before_mw) {
  const double change_mw = before_mw - term_mw(tie);
  tie.frozen_mw += change_mw;
  carry_mw_ += change_mw;
}

void DacLaw::weigh_links() {
  const double scale = tuner_.weight_scale();
  double full_d = 0;
  double full_s = 0;
  double two_way = 0;
  d_ = s_ = 0;
  for (const Tie& tie : ties_) {
    const double in = tie.is_heard ? scale * tie.hear_weight : 0;
    const double out = tie.is_listening ? scale * tie.send_weight : 0;
    d_ += in;
    s_ += out;
    two_way += std::min(in, out);
    full_d += scale * tie.hear_weight;
    full_s += scale * tie.send_weight;
  }
  tuner_.learn_degree(std::max(full_d, full_s));
  const bool is_connected = d_ > 0 && s_ > 0;
  listening_share_ = is_connected ? s_ / full_s : 1;
  quickener_.learn_links(d_, is_connected ? two_way / std::max(d_, s_) : 0);
  rest_.end();
}

Neighbourhood DacLaw::neighbourhood() const {
  Neighbourhood sums{.d = d_, .s = s_, .carry = gains().nu2 * carry_mw_};
  const double scale = tuner_.weight_scale();
  double price_weight = 0;
  for (const Tie& tie : ties_) {
    if (!tie.is_heard) continue;
    const double a = scale * tie.hear_weight;
    sums.w += a * tie.w;
    if (tie.age > kOverdueAge) continue;
    price_weight += a * tie.ease;
    sums.zeta += a * tie.ease * tie.zeta;
    sums.z += a * tie.z;
    if (tie.is_prompt) sums.prompt += a;
  }
  // What some links lack goes to the others, since a unit that heeded too little would be stubborn.
  sums.has_news = price_weight > 0;
  if (price_weight != sums.d)
    sums.zeta = sums.d * (sums.has_news ? sums.zeta / price_weight : said_price_);
  return sums;
}

// Under `hold` this is asked for at every tick, so it leaves out the sums that v does not need.
double DacLaw::token() const {
  Neighbourhood sums{.s = s_, .carry = gains().nu2 * carry_mw_};
  const double scale = tuner_.weight_scale();
  for (const Tie& tie : ties_) {
    if (tie.is_heard) sums.w += scale * tie.hear_weight * tie.w;
  }
  return sums.v(state_.w);
}

void DacLaw::step(const LawTick& tick) {
  take_step(neighbourhood(), tick);
  // At rest the neighbours may say nothing for a while, and are none the older for it.
  if (tick.is_held || tick.is_joining || rest_.is_on()) return;
  for (Tie& tie : ties_) {
    tie.is_prompt = false;
    if (tuner_.adapts()) tie.age += h_;
    if (tie.ease == 1) continue;
    tie.ease = std::min(tie.ease + h_ / kEaseInTime, 1.0);
    rest_.end();
  }
}

bool DacLaw::is_plain() const {
  return d_ > 0 && s_ > 0 && has_traded_ && !has_tariff_ && !is_damped() &&
         std::all_of(ties_.begin(), ties_.end(), [](const Tie& tie) {
           return !tie.is_entering &&
                  (!tie.is_heard || (tie.ease == 1 && tie.age <= kOverdueAge && !tie.is_prompt));
         });
}

[[gnu::flatten]] void DacLaw::step_on(double zeta, double z, double w, const LawTick& tick) {
  take_step({d_, s_, zeta, z, w, gains().nu2 * carry_mw_}, tick);
}

void DacLaw::take_step(const Neighbourhood& heard, const LawTick& tick) {
  v_ = heard.v(state_.w);
  h_ = tuner_.h(tick.staleness_ticks);
  if (tick.is_held) {
    if (!has_traded_) pacer_.note_common_start();
    return;
  }
  if (tick.is_joining) {
    pacer_.note_joining();
  } else {
    move(heard, tick);
  }
  // A unit on its own repeats the fleet's price, and a joiner its w too, so that its links have
  // little to even out when they come. One that has stopped hearing keeps to what it last said.
  if (!tuner_.adapts() || (heard.is_connected() && heard.has_news)) {
    said_price_ = state_.zeta;
  } else if (!heard.is_connected()) {
    said_price_ = median_of(&Tie::zeta, has_traded_ ? &Tie::was_heard : &Tie::has_spoken)
                      .value_or(said_price_);
  }
  if (!has_traded_ && heard.s == 0) state_.w = typical_w().value_or(state_.w);
}

void DacLaw::move(const Neighbourhood& heard, const LawTick& tick) {
  const double load_mw = tick.load_mw + loss_share_mw_ +
                         generator_.loss_mw()(generator_.limits_mw().clamp(state_.p_mw));
  const Rest::Inputs inputs{heard, load_mw, gains()};
  const bool is_disturbed = tick.is_rearranging || pacer_.is_busy() || has_tariff_;
  const bool may_rest = !is_disturbed && !pacer_.awaits_joiner();
  if (!may_rest) rest_.end();
  if (rest_.goes_on(inputs)) return tuner_.let_time_pass(h_);

  const State before = state_;
  has_traded_ = has_traded_ || heard.is_connected();
  Gains now = tuner_.gains(listening_share_, h_);
  // The loops that lines and the frequency close around the law are made for its plain pace.
  const bool is_in_loop = has_tariff_ || tick.measured->frequency_hz;
  const double q =
      is_disturbed || is_in_loop ? 0 : quickener_.quickness(h_, tuner_.trust() * pacer_.trust());
  now.kappa *= quickener_.kappa_factor(q);
  now.nu1 *= tuner_.lightness_factor(q);
  const Push push = quickener_.push(before, heard, q);
  if (has_tariff_) {
    hop_ticks_ = 1 + tick.staleness_ticks;
    prox_length_ = h_ * now.kappa * heard.d;
    now.kappa *= easing_.kappa_share;
    tariff_.drag =
        generator_.limits_mw().distance_to(state_.p_mw) > 0 ? 0 : 1 / easing_.mobility - 1;
  }
  const Pacer::Pace pace =
      !tuner_.adapts() || (pacer_.is_idle() && heard.is_connected())
          ? Pacer::Pace{0, kAnyMove}
          : pacer_.pace({.is_connected = heard.is_connected(),
                         .p_mw = before.p_mw,
                         .share_mw = load_mw - v_ / now.nu2,
                         .fleet_load_mw = tick.fleet_load_mw,
                         .shortfall_mw = heard.z * now.alpha * now.beta / now.nu2,
                         .g = h_ * tuner_.g()});
  const double seen_mw = load_mw - pace.deferred_mw;
  state_ = heard.is_connected() ? merit::step(before, heard, push, seen_mw, generator_, now, h_,
                                              pace.moves_mw, has_tariff_ ? &tariff_ : nullptr)
                                : move_alone(heard, seen_mw);
  pacer_.note_move(state_.p_mw - before.p_mw, pace);
  tuner_.observe(before, state_, h_, tick, pacer_,
                 has_tariff_ ? easing_.kappa_share : quickener_.kappa_factor(q), q);
  quickener_.observe(before, state_,
                     generator_.prox_slope(state_.p_mw, h_ * now.kappa * heard.d * (1 - push.mu)));
  if (may_rest) rest_.observe(before, state_, h_, now.kappa, inputs, pacer_.widest_range_mw());
  if (is_in_loop) {
    // A steady z makes every w rise, and the neighbours' are 1 + τ steps old.
    mw_per_z_ = now.alpha * (1 + h_ * (1 + tick.staleness_ticks) * now.beta * heard.s) / now.nu2;
    lag_ticks_ = mw_per_z_ / (h_ * now.nu1);
  }
}

State DacLaw::move_alone(const Neighbourhood& heard, double load_mw) const {
  State state = state_;
  if (has_tariff_) state.zeta = tariff_.own_price(state.zeta, state.p_mw);
  state = step_alone(state, heard, load_mw, generator_, gains(), h_);
  if (has_tariff_) state.zeta = tariff_.zeta(state.zeta, state.p_mw);
  return state;
}

void DacLaw::set_grid(const Tolls& tolls, const std::optional<LossReading>& losses) {
  const LossReading loss = losses.value_or(LossReading{});
  const double delivery = 1 - loss.incremental;
  loss_share_mw_ = loss.share_mw;
  // A ζ far beyond the unit's own costs says nothing of what its losses are worth.
  const double price =
      std::min(std::abs(state_.zeta + tolls.central), 1 / gains().epsilon + tolls.widest);
  const double needed_reach =
      losses ? tolls.widest / (1 - kMostIncrementalLoss) + price_scale_of(gains()) : tolls.widest;
  // Tolls that have gone can leave ζ far beyond the penalty, which z alone is slow to undo.
  if (tolls.widest == 0 && state_.zeta * state_.z < 0 &&
      std::abs(state_.zeta) > needed_reach + 2 / gains().epsilon)
    shift_prices(-kUnwindRate * h_ * state_.zeta);
  // Were it to fall below ζ, every unit would be thrown past its limits.
  const double held_reach = has_tariff_ ? std::min(tariff_.reach, std::abs(state_.zeta)) : 0;
  has_tariff_ = true;
  tariff_ = {.delivery = delivery,
             .toll = tolls.own - delivery * tolls.central,
             .slope = price * loss.slope_per_mw,
             .at_mw = loss.output_mw,
             .reach = std::max(needed_reach, held_reach)};
}

void DacLaw::shift_prices(double amount) {
  state_.zeta += amount;
  said_price_ += amount;
  for (Tie& tie : ties_) tie.zeta += amount;
}

Give DacLaw::give(double fleet_load_mw) const {
  const Interval limits_mw = generator_.limits_mw();
  const double p_mw = state_.p_mw;
  const Cost& cost = generator_.cost();
  return {
      .mw_per_price = limits_mw.width() > 0 ? prox_length_ : 0,
      .curvature = std::max(cost.curvature(limits_mw.clamp(p_mw)), 0.0) + tariff_.slope,
      .delivery = tariff_.delivery,
      .price_scale = price_scale_of(gains()),
      .hop_ticks = hop_ticks_,
      .pending_mw = state_.z * mw_per_z_,
      .fleet_load_mw = fleet_load_mw,
      .is_free = p_mw > limits_mw.low && p_mw < limits_mw.high && cost.marginal(p_mw).width() == 0};
}

std::optional<double> DacLaw::typical_w() const {
  return median_of(&Tie::w, has_traded_ ? &Tie::is_heard : &Tie::has_spoken);
}

std::optional<double> DacLaw::median_of(double Tie::*field, bool Tie::*counts) const {
  std::vector<double> heard;
  for (const Tie& tie : ties_) {
    if (tie.*counts) heard.push_back(tie.*field);
  }
  if (heard.empty()) return std::nullopt;
  std::sort(heard.begin(), heard.end());
  return (heard[heard.size() / 2] + heard[(heard.size() - 1) / 2]) / 2;
}

LawReading DacLaw::reading() const {
  return {.p_mw = state_.p_mw,
          .price = has_tariff_ ? tariff_.own_price(state_.zeta, state_.p_mw) : state_.zeta,
          .z = state_.z,
          .v = v_,
          .h = h_,
          .is_beyond_capacity =
              is_beyond_capacity(state_.zeta, gains(), has_tariff_ ? tariff_.reach : 0),
          .lag_ticks = lag_ticks_,
          .pending_mw = state_.z * mw_per_z_};
}

}  // namespace merit
