#pragma once

#include <memory>
#include <vector>

#include "coordinator/analysis/optimum.hpp"
#include "coordinator/analysis/polisher.hpp"

namespace merit {

/// What lines add to an optimum. Its price is then what the buses' loads pay on average.
struct LineOptimum {
  std::vector<double> flows_mw;
  ByLine prices;                      ///< μ, with the sign of the flow, where it is not 0
  std::vector<double> island_prices;  ///< λ
  bool is_unique = true;  ///< else tied units may be anywhere in their ranges that the lines allow

  [[nodiscard]] std::vector<double> bus_prices(const PowerFlow& flow) const;
};

/// The least-cost dispatch within the lines' ratings, with losses, or both. A line is overloaded
/// only where relief would cost more than the dearest price that a line may have. It judges runs,
/// and no agent sees it.
class GridOptimizer {
 public:
  /// `losses` may be null. Both are for all units, with those that are out.
  GridOptimizer(const std::vector<const Generator*>& fleet, const LossMatrix* losses);

  /// `generators` is by unit, with null for one that is out, and the optimum leaves those out.
  /// `flow` is null without lines. It starts from its last answer, so a moving load is cheap.
  Optimum solve(const std::vector<const Generator*>& generators, double load_mw,
                const std::shared_ptr<const PowerFlow>& flow);
  /// Of the last optimum.
  [[nodiscard]] const LineOptimum& lines() const { return lines_; }
  /// What one more MW from each unit is worth there.
  [[nodiscard]] std::vector<double> unit_prices() const;

 private:
  /// Returns the shortfall.
  double pose(const std::vector<const Generator*>& generators);
  void pose_lines();
  [[nodiscard]] bool follow_limits();
  /// Returns whether any line is overloaded at no price. Those not in the problem yet join it.
  bool find_overloads();
  void solve_afresh();
  void read_prices();
  Interval range_mw_of(std::size_t unit, double price);

  GridProblem problem_;
  double load_mw_ = 0;
  std::shared_ptr<const PowerFlow> flow_;
  std::vector<double> base_flows_mw_;  ///< with no output at all
  GridSolution solution_;
  std::vector<GridProblem::Source> solved_sources_;
  Polisher polisher_;
  LineOptimum lines_;
};

}  // namespace merit
