#pragma once

#include "agent/model/generator.hpp"

namespace merit {

/// The symbols are those of docs/algorithm.md.
struct Gains {
  double nu1 = 1;
  double nu2 = 1;
  double alpha = 1;
  double beta = 1;
  double epsilon = 1;
  double kappa = 1;

  bool operator==(const Gains&) const = default;
};

inline constexpr Gains kPaperGains{
    .nu1 = 1, .nu2 = 2, .alpha = 5, .beta = 20, .epsilon = 0.0253, .kappa = 1};

/// What max/min consensus can tell every agent about the fleet (the paper's Remark 5.2).
struct FleetBounds {
  double lowest_marginal = 0;
  double highest_marginal = 0;
  double widest_range_mw = 0;
  double heaviest_degree = 0;

  static FleetBounds of(const Generator& generator, double degree);
  void widen(const FleetBounds& other);
  bool operator==(const FleetBounds&) const = default;
};

/// What the `auto` rule needs to know, with weights scaled so that the largest degree is 1.
struct FleetTraits {
  double lambda2 = 0;  ///< of L + Lᵀ
  double typical_range_mw = 0;
  double price_spread = 0;
  double largest_marginal = 0;  ///< in magnitude
};

/// Gains for time counted in ticks.
Gains automatic_gains(const FleetTraits& traits);

/// The highest marginal cost that `gains` are for.
double price_scale_of(const Gains& gains);

/// The same rule from the bounds, and from the mean of the units' ranges once a round has found it.
/// ν₂, α and β do not depend on them, so agents that do not agree yet still share a rest point.
Gains negotiated_gains(const FleetBounds& bounds, double mean_range_mw);

/// The hops across a graph that negotiated gains suit as they are; deeper graphs lower ν₁.
inline constexpr unsigned kNegotiatedDepth = 2;
/// What they assume of such a graph: the gap of the paper's directed one.
inline constexpr double kNegotiatedLambda2 = 0.5;

}  // namespace merit
