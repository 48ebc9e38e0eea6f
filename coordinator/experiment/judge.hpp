#pragma once

#include <cmath>
#include <optional>
#include <vector>

#include "coordinator/analysis/grid_optimum.hpp"
#include "coordinator/experiment/fleet.hpp"
#include "coordinator/grid/grid_state.hpp"
#include "coordinator/model/scenario.hpp"

namespace merit {

/// Cost and balance within this share count as settled.
inline constexpr double kSettledShare = 1e-4;
/// And no line may be further over its rating than this share of it, beyond what the optimum is.
inline constexpr double kSettledOverload = 1e-3;

/// The fleet at one moment, against the centralised optimum of the units that produce.
struct Verdict {
  double load_mw = 0;  ///< with the units' loss estimates
  double losses_mw = 0;
  double generation_mw = 0;  ///< by the plants and the grid, and else the set-points
  double commanded_mw = 0;   ///< the sum of set-points
  double cost = 0;
  double optimal_cost = 0;
  double price = 0;
  double shortfall_mw = 0;
  double max_error_mw = 0;
  /// ΣP − load, before set-points are clamped: what the paper's bounds are about.
  double state_mismatch_mw = 0;
  double sum_z = 0;
  double curtailed_mw = 0;
  double available_mw = 0;   ///< by the sun and the wind
  double max_overload = -1;  ///< the largest |flow|/rating − 1
  /// The most MW by which a unit's optimum has moved for each MW of load, since the fleet or its
  /// grid last changed. Only lines take it far above 1.
  double sensitivity = 1;
  Interval capacity_mw;  ///< of the units that produce
  bool is_settled = false;
  bool is_optimal = false;  ///< every unit and the balance are within the fleet's tolerance

  [[nodiscard]] double mismatch_mw() const { return generation_mw - load_mw; }
  [[nodiscard]] double cost_gap() const { return std::abs(cost - optimal_cost); }
  /// The mismatch beyond what the optimum itself has, when the load cannot be met.
  [[nodiscard]] double avoidable_mismatch_mw() const { return mismatch_mw() + shortfall_mw; }
};

class Judge {
 public:
  explicit Judge(const Scenario& scenario);

  Verdict assess(const std::vector<UnitState>& states, const std::vector<UnitReading>& readings,
                 double load_mw, const GridState& grid);
  /// As of the last verdict; empty for a unit that is out.
  [[nodiscard]] std::vector<std::optional<double>> optimal_mw() const;
  [[nodiscard]] LineOptimum line_optimum() const {
    return optimizer_ ? optimizer_->lines() : LineOptimum{};
  }
  /// Only with lines or losses: what one more MW from each unit is worth at the optimum.
  [[nodiscard]] std::vector<double> unit_prices() const { return optimizer_->unit_prices(); }

 private:
  /// Returns true if some unit's limits have moved.
  bool follow_limits(const std::vector<UnitReading>& readings, const GridState& grid);
  /// Puts measurements in the place of set-points. Returns whether the two agree.
  static bool count_plants(const std::vector<UnitState>& states,
                           const std::vector<UnitReading>& readings, Verdict& verdict);

  void take_fleet(const std::vector<UnitState>& states);
  void find_optimum(double load_mw, const GridState& grid);
  /// Returns whether the lines are settled.
  bool judge_lines(const GridState& grid, Verdict& verdict) const;

  const std::vector<Unit>& units_;
  const LossMatrix* losses_;
  double tolerance_mw_;
  std::vector<UnitState> states_;
  std::vector<std::size_t> producing_;
  bool has_plants_ = false;
  std::vector<Generator> moved_;  ///< all units, once the limits of any may have moved
  MeritOrder order_{{}};
  std::optional<GridOptimizer> optimizer_;    ///< in its place, with lines or losses
  std::vector<const Generator*> generators_;  ///< for that; null for a unit that is out
  std::shared_ptr<const PowerFlow> solved_flow_;
  std::optional<double> solved_mw_;
  Optimum optimum_;
  double sensitivity_ = 1;
};

}  // namespace merit
