#include "agent/law/dac/quickener.hpp"

#include <algorithm>
#include <cmath>

namespace merit {
namespace {

// Prices are unstable from 0.5 on.
constexpr double kMomentum = 0.35;
constexpr double kQuickKappaFactor = 2;
constexpr double kQuickGainRise = 0.25;
constexpr double kNeighboursShareOfZ = 0.55;
constexpr double kFreeUnitsPush = 3;
constexpr double kThetaRate = 0.15;
// A swing of z lasts from one change of its sign to the next. Short ones die out by themselves.
constexpr double kShortSwingTicks = 6;
constexpr double kForesightInSwings = 0.75;
// After so many times the last swing's length with no change of sign, z has stopped swinging.
constexpr double kSwingsRemembered = 2;
constexpr double kMostLeadShare = 0.5;
// On a bipartite graph, units on their limits can swap two prices for ever, and a lost message then
// lets the whole difference loose. A unit whose price keeps turning heeds its own a little.
constexpr std::uint16_t kFlipsBorne = 16;
constexpr double kLaziness = 0.25;
// The momentum would carry a shorter spell through to the opposite swap.
constexpr std::uint16_t kLazySteps = 16;

}  // namespace

void Quickener::learn_links(double d, double two_way_share) {
  reciprocity_ = two_way_share * two_way_share;
  // A unit with light links, such as a star's leaf, would otherwise trade that much more slowly.
  fullest_kappa_factor_ = d > 0 ? kQuickKappaFactor / std::sqrt(d) : 1;
}

double Quickener::foresight_ticks() const {
  if (swing_ticks_ >= kSwingsRemembered * last_swing_ticks_) return 0;
  return kForesightInSwings * std::max(last_swing_ticks_ - kShortSwingTicks, 0.0);
}

Push Quickener::push(const State& state, const Neighbourhood& heard, double q) const {
  if (q == 0) return {state.z};
  const double z = state.z + q * kNeighboursShareOfZ * (heard.z / heard.d - state.z);
  // Where few units can move, the price of all the others is a flywheel, which must be braked
  // before z is back at 0. The lead never turns the push against z.
  const double lead =
      std::clamp(foresight_ticks() * (state.z - last_z_), std::min(-z, kMostLeadShare * z),
                 std::max(-z, kMostLeadShare * z));
  const double e = q * heard.d;
  const double mu = q * kMomentum;
  const double echo = heard.prompt * state.zeta + (heard.d - heard.prompt) * last_zeta_;
  const double laziness = lazy_steps_ > 0 ? q * kLaziness : 0;
  return {
      .z = (1 + kQuickGainRise * e) * (z + e * (theta_ * kFreeUnitsPush * z + (1 - theta_) * lead)),
      .mu = mu,
      .unheard = mu * echo + laziness * (heard.zeta - heard.d * state.zeta)};
}

void Quickener::observe(const State& before, const State& after, double slope) {
  // It would otherwise decay into denormal numbers, which are slow.
  constexpr double kLeastTheta = 1e-12;
  theta_ += kThetaRate * (slope - theta_);
  if (theta_ < kLeastTheta) theta_ = 0;
  const bool has_flipped = (after.zeta - before.zeta) * (before.zeta - last_zeta_) < 0;
  if (lazy_steps_ > 0) --lazy_steps_;
  if (!has_flipped) {
    flips_ = 0;
  } else if (flips_ + 1 < kFlipsBorne) {
    ++flips_;
  } else {
    lazy_steps_ = kLazySteps;
  }
  last_zeta_ = before.zeta;
  last_z_ = before.z;
  ++swing_ticks_;
  if ((after.z > 0) == (before.z > 0)) return;
  last_swing_ticks_ = swing_ticks_;
  swing_ticks_ = 0;
}

}  // namespace merit
