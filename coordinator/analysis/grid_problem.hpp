#pragma once

#include <map>
#include <vector>

#include "agent/model/generator.hpp"
#include "coordinator/grid/power_flow.hpp"
#include "coordinator/model/loss_matrix.hpp"

// What the two halves of GridOptimizer share. The symbols are those of docs/lines.md.
namespace merit {

/// A dispatch with lines, losses or both, for a load that can be met.
struct GridProblem {
  struct Source {
    const Cost* cost = nullptr;  ///< null for a unit that is out
    Interval limits_mw;
    std::size_t island = 0;

    /// Whether its cost is straight between its corners.
    [[nodiscard]] bool is_flat() const {
      return cost == nullptr || cost->is_piecewise() ||
             cost->polynomial().coefficients().size() < 3;
    }
    /// The stretch around `mw` on which its cost has no corner.
    [[nodiscard]] Interval smooth_span_mw(double mw) const;
  };

  /// A line's flow is base_mw + h·P.
  struct Limit {
    std::vector<double> h;
    double base_mw = 0;
    double rating_mw = 0;

    [[nodiscard]] double flow_mw(const std::vector<double>& p_mw) const;
  };

  std::vector<Source> sources;          ///< by unit
  std::map<std::size_t, double> loads;  ///< in MW, of each island in which some unit can move
  std::map<std::size_t, Limit> limits;  ///< of the lines that have been in the way so far
  const LossMatrix* losses = nullptr;
  double price_scale = 1;
  double dearest_line = 0;  ///< the price at which an overload is put up with

  /// The part of one more MW from `unit` that arrives.
  [[nodiscard]] double delivery(std::size_t unit, const std::vector<double>& p_mw) const {
    return losses != nullptr ? 1 - losses->incremental(unit, p_mw) : 1;
  }
  /// What an island's units deliver beyond its load.
  [[nodiscard]] double surplus_mw(std::size_t island, const std::vector<double>& p_mw) const;
};

/// Outputs and prices, and which of them the limits leave free.
struct GridSolution {
  std::vector<double> p_mw;
  std::map<std::size_t, double> lambda;     ///< by island
  ByLine mu;                                ///< with the sign of the flow
  std::map<std::size_t, Interval> free_mw;  ///< by unit: the smooth stretch of cost that it is on
  ByLine held;                              ///< ±1 for a line that is held at ± its rating

  /// What one more MW from `unit` is worth.
  [[nodiscard]] double price_at(std::size_t unit, const GridProblem& problem) const;
};

}  // namespace merit
