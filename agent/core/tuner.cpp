#include "agent/core/tuner.hpp"

#include <algorithm>

namespace merit {
namespace {

constexpr double kFadeTicks = 100;
// With fixed gains a fade lasts this many time constants of z, if that is longer.
constexpr double kFadeTimeConstants = 10;

}  // namespace

Tuner::Tuner(const Algorithm& algorithm, const FleetBounds& own_bounds)
    : algorithm_(algorithm), gains_(algorithm.gains) {
  negotiate(own_bounds);
}

void Tuner::negotiate(const FleetBounds& bounds) {
  if (algorithm_.mode != GainMode::negotiated) return;
  gains_ = negotiated_gains(bounds);
  weight_scale_ = bounds.heaviest_degree > 0 ? 1 / bounds.heaviest_degree : 1;
}

void Tuner::conclude(const RollCallView& view) {
  delay_ticks_ = view.delay_ticks;
  // λ₂, and with it the largest stable ν₁ν₂, falls as the square of a graph's depth.
  const double shallowness = (algorithm_.depth + 1.0) / std::max(view.depth, 1U);
  thinness_factor_ = std::min(shallowness * shallowness, 1.0);
}

void Tuner::observe(const State& before, const State& after, double h, bool is_disturbed) {
  if (algorithm_.mode == GainMode::fixed) return;
  damper_.observe(after.z, h, is_disturbed);
  kappa_.observe(before, after, gains_.kappa, h, damper_.factor());
}

double Tuner::h(double staleness_ticks) const {
  return algorithm_.mode == GainMode::fixed ? algorithm_.tick_s : 1 / (1 + staleness_ticks);
}

Gains Tuner::gains(double listening_share) const {
  Gains now = gains_;
  if (algorithm_.mode != GainMode::fixed) {
    now.nu1 *= thinness_factor_ * damper_.factor() * listening_share;
    now.kappa *= kappa_.factor();
  }
  return now;
}

double Tuner::fade_ticks() const {
  if (algorithm_.mode != GainMode::fixed) return kFadeTicks * (1 + delay_ticks_);
  return std::max(kFadeTicks, kFadeTimeConstants / (gains_.alpha * algorithm_.tick_s));
}

}  // namespace merit
