#include "agent/law/dac/tuner.hpp"

#include <algorithm>
#include <cmath>

namespace merit {
namespace {

// Late links bring the fleet's resonance down to the periods at which loads move.
constexpr double kGainLostToLateness = 0.25;
// The g that the schedule of κ is made for.
constexpr double kQuickG = 0.2;
// The quick terms end a swing sooner, so the schedule need not wait as long to tell one from a gap.
constexpr double kQuickPaceRise = 0.5;
constexpr double kMostRiseToPenalty = 0.01;
constexpr double kPushesPerRamp = 4;
// In units of 1/g steps.
constexpr double kRecoveryTimeConstants = 200;

/// A graph whose reach multiplies at each hop is deep for its size alone, and λ₂ stays as it is.
double harmless_depth(const IslandShape& shape) {
  constexpr double kLeastDegree = 4;
  const double degree = static_cast<double>(shape.links) / std::max(shape.units, 1U);
  return degree < kLeastDegree ? 0 : std::log(shape.units) / std::log(degree - 1) + 0.5;
}

}  // namespace

Tuner::Tuner(const Algorithm& algorithm, const FleetBounds& own_bounds)
    : mode_(algorithm.mode),
      planned_depth_(algorithm.depth),
      tick_s_(algorithm.tick_s),
      gains_(algorithm.gains) {
  negotiate(own_bounds);
}

void Tuner::negotiate(const FleetBounds& bounds) {
  if (mode_ != GainMode::negotiated) return;
  bounds_ = bounds;
  gains_ = negotiated_gains(bounds, mean_range_mw_);
  weight_scale_ = bounds.heaviest_degree > 0 ? 1 / bounds.heaviest_degree : 1;
}

void Tuner::learn_degree(double degree) {
  // λ₂ is at most about twice any unit's degree, so a light unit knows that less is to be had.
  if (mode_ == GainMode::negotiated && degree > 0)
    lightness_factor_ = std::min(2 * degree / kNegotiatedLambda2, 1.0);
}

void Tuner::learn_shape(const IslandShape& shape) {
  // λ₂, and with it the largest stable ν₁ν₂, falls as the square of a graph's depth.
  const double depth = mode_ == GainMode::negotiated
                           ? std::max<double>(planned_depth_, harmless_depth(shape))
                           : planned_depth_;
  const double shallowness = (depth + 1) / std::max(shape.depth, 1U);
  thinness_factor_ = std::min(shallowness * shallowness, 1.0);
  if (shape.mean_range_mw > 0) mean_range_mw_ = shape.mean_range_mw;
  negotiate(bounds_);
  // A unit far from a fault hears of it only so.
  note_round();
  damper_.learn_links(shape.links);
}

void Tuner::observe(const State& before, const State& after, double h, const LawTick& tick,
                    const Pacer& pacer, double kappa_share, double q) {
  if (!adapts()) return;
  const double base_g = gains_.nu2 / (gains_.alpha * gains_.beta);
  damper_.observe(after.z, base_g * tick.fleet_load_mw * (1 + tick.trim_share), h,
                  tick.is_rearranging || pacer.is_busy());
  if (tick.is_rearranging) note_round();
  if (!tick.is_rearranging && is_starting()) steps_ += h;
  if (recovery_left_ > 0) recovery_left_ -= h * g();

  // With a κ that has shrunk, the least jolt would throw the price far.
  double least_factor = tick.is_rearranging ? 1 : 0;
  // One comes when the price hits the penalty, so it must not gather speed on its way there.
  if (is_beyond_capacity(after.zeta, gains_) &&
      std::abs(after.zeta) > (1 + kMostRiseToPenalty * h) * std::abs(before.zeta))
    least_factor = std::max(least_factor, std::min(kappa_.factor(), 1.0));
  // Nor may the price hit the next free unit much faster than a ramp would move that.
  const double rate_mw = recovery_left_ > 0 ? pacer.rate_mw(tick.fleet_load_mw, base_g) : 0;
  if (rate_mw > 0)
    least_factor =
        std::max(least_factor, kPushesPerRamp * gains_.nu1 * std::abs(after.z) / rate_mw);
  kappa_.observe(before, after, gains_.kappa * kappa_share, h,
                 damper_.factor() * schedule_pace(base_g, q), least_factor);
}

double Tuner::schedule_pace(double base_g, double q) const {
  // A schedule that outruns a slow fleet overshoots, which only a start can afford.
  const double slowness = std::min(base_g * gains_.nu1 * thinness_factor_ / kQuickG, 1.0);
  if (!is_starting() || slowness == 1) return slowness * (1 + kQuickPaceRise * q);
  // A quick fleet is at its optimum for most of its start, where a slow load passes for a gap.
  return std::lerp(1.0, std::sqrt(slowness) * (1 + kQuickPaceRise), q);
}

void Tuner::let_time_pass(double h) {
  if (is_starting()) steps_ += h;
  if (recovery_left_ > 0) recovery_left_ -= h * g();
}

double Tuner::trust() const {
  return adapts() ? std::max(2 * damper_.factor() - 1, 0.0) : 0;
}

void Tuner::note_round() {
  // The rounds in which a fleet first links up are no fault.
  if (steps_ == 0) return;
  steps_ = kLongestStart;
  recovery_left_ = kRecoveryTimeConstants;
}

double Tuner::h(double staleness_ticks) const {
  return adapts() ? 1 / (1 + staleness_ticks) : tick_s_;
}

Gains Tuner::gains(double listening_share, double h) const {
  Gains now = gains_;
  if (adapts()) {
    now.nu1 *= thinness_factor_ * damper_.factor() * listening_share;
    if (!is_starting()) now.nu1 *= 1 - kGainLostToLateness * (1 - h);
    now.kappa *= kappa_.factor();
  }
  return now;
}

}  // namespace merit
