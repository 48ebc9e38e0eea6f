#pragma once

#include <vector>

#include "agent/model/gains.hpp"
#include "coordinator/model/graph.hpp"

// The paper's sufficient conditions and bounds, by its equation numbers.
namespace merit {

/// Holds when left < right.
struct Condition {
  double left = 0;
  double right = 0;

  [[nodiscard]] bool holds() const { return left < right; }
};

/// (5): the penalty is exact. The gradient is bounded over the dispatches that meet `load_mw`.
Condition penalty_condition(const std::vector<const Generator*>& generators, double load_mw,
                            double epsilon);
/// (10): the dynamics converge, judged by the graph's spectrum.
Condition spectral_condition(const Gains& gains, double lambda2, double lambda_max);
/// (14): the same, judged by bounds that agents can agree on.
Condition distributed_condition(const Gains& gains, const Graph& graph);
/// `gains` with ν₁ and ν₂ lowered until each term of (14) is a quarter of its right side.
Gains gains_meeting_distributed_condition(Gains gains, const Graph& graph);

/// Lemma 5.4: the mismatch decays at least as c₁·exp(−c₂t). Time is the algorithm's.
struct MismatchDecay {
  explicit MismatchDecay(const Gains& gains);

  /// Proposition 5.5: the lasting mismatch under a load with |Ṗ| ≤ d1 and |P̈| ≤ d2.
  [[nodiscard]] double ultimate_bound_mw(double d1, double d2) const;
  /// Proposition 5.6: the time until the mismatch stays within `rho_mw`, from an event that
  /// left it within m1 and Σz within m2.
  [[nodiscard]] double recovery_time(double m1, double m2, double rho_mw) const;

  double alpha;
  double nu1;
  double c1;
  double c2;
};

}  // namespace merit
