#include "agent/model/gains.hpp"

#include <algorithm>
#include <cmath>

namespace merit {
namespace {

constexpr double kAlpha = 2;
constexpr double kBeta = 25;
constexpr double kLargestG = 0.3;
constexpr double kGPerLambda2 = 0.4;
constexpr double kKappaFactor = 3;
constexpr double kRingingShare = 0.75;
// Condition (5) asks for more than 2.
constexpr double kPenaltyFactor = 3;
// Tied costs have no spread, and free units no price, to take a scale from.
constexpr double kLeastRelativeSpread = 0.01;

}  // namespace

FleetBounds FleetBounds::of(const Generator& generator, double degree) {
  return {.lowest_marginal = generator.marginal_range().low,
          .highest_marginal = generator.marginal_range().high,
          .widest_range_mw = generator.limits_mw().width(),
          .heaviest_degree = degree};
}

void FleetBounds::widen(const FleetBounds& other) {
  lowest_marginal = std::min(lowest_marginal, other.lowest_marginal);
  highest_marginal = std::max(highest_marginal, other.highest_marginal);
  widest_range_mw = std::max(widest_range_mw, other.widest_range_mw);
  heaviest_degree = std::max(heaviest_degree, other.heaviest_degree);
}

Gains automatic_gains(const FleetTraits& traits) {
  const double price_scale = traits.largest_marginal > 0 ? traits.largest_marginal : 1;
  const double spread = std::max(traits.price_spread, kLeastRelativeSpread * price_scale);
  const double range_mw = traits.typical_range_mw > 0 ? traits.typical_range_mw : 1;
  const double g = std::min(kLargestG, kGPerLambda2 * traits.lambda2);
  // On a bipartite graph, which any graph may be thinned to, neighbours ring against each other
  // unless ν₁ν₂ < 2(2 + α).
  const double beta = std::min(kBeta, kRingingShare * 2 * (2 + kAlpha) / (g * kAlpha));
  return {.nu1 = 1,
          .nu2 = g * kAlpha * beta,
          .alpha = kAlpha,
          .beta = beta,
          .epsilon = 1 / (kPenaltyFactor * price_scale),
          .kappa = kKappaFactor * range_mw / spread};
}

double price_scale_of(const Gains& gains) {
  return 1 / (kPenaltyFactor * gains.epsilon);
}

Gains negotiated_gains(const FleetBounds& bounds, double mean_range_mw) {
  return automatic_gains(
      {.lambda2 = kNegotiatedLambda2,
       .typical_range_mw = std::min(bounds.widest_range_mw / 2, 2 * mean_range_mw),
       .price_spread = bounds.highest_marginal - bounds.lowest_marginal,
       .largest_marginal =
           std::max(std::abs(bounds.lowest_marginal), std::abs(bounds.highest_marginal))});
}

}  // namespace merit
