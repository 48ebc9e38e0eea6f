#pragma once

#include <optional>
#include <vector>

#include "coordinator/analysis/plan.hpp"
#include "coordinator/experiment/result.hpp"

namespace merit {

/// The paper's bounds on ΣP − load, beside what a run showed. They assume continuous time,
/// perfect links and clean leaves.
struct BoundsReport {
  /// Proposition 5.5, for a smooth load that keeps changing.
  struct Tracking {
    double d1 = 0;  ///< the largest |dP/dt| of the load, in MW/s
    double d2 = 0;  ///< the largest |d²P/dt²|, in MW/s²
    double bound_mw = 0;
    double seen_mw = 0;  ///< the largest, after the first tenth of the run
  };

  /// Proposition 5.6, until the mismatch stays within the fleet's tolerance.
  struct Recovery {
    std::optional<std::size_t> event;  ///< none for the start
    double mismatch_mw = 0;
    double bound_s = 0;
    std::optional<double> seen_s;
  };

  double c1 = 0;
  double c2_per_s = 0;
  std::optional<Tracking> tracking;
  std::vector<Recovery> recoveries;
};

/// Nothing under the centralised law, or with plants or a grid, which the propositions are not
/// about.
std::optional<BoundsReport> compare_with_bounds(const Scenario& scenario, const Plan& plan,
                                                const Result& result);

}  // namespace merit
