#pragma once

#include <vector>

#include "agent/model/generator.hpp"

namespace merit {

/// The least-cost dispatch. Past the fleet's limits, it is all units at the nearer limit.
struct Optimum {
  double cost = 0;
  double price = 0;  ///< the middle, where it is an interval; the finite end, where that is open
  double generation_mw = 0;
  double shortfall_mw = 0;          ///< load beyond capacity; negative below the minimum
  std::vector<double> p_mw;         ///< one optimal dispatch
  std::vector<Interval> ranges_mw;  ///< each unit's outputs over all optimal dispatches
};

/// Solves the dispatch of one set of units for any load. It judges runs, and no agent sees it.
class MeritOrder {
 public:
  /// The generators must outlive this.
  explicit MeritOrder(std::vector<const Generator*> generators);

  [[nodiscard]] Optimum solve(double load_mw) const;
  /// Also covers each unit's loss estimate at the resulting dispatch.
  [[nodiscard]] Optimum solve_with_losses(double load_mw) const;
  [[nodiscard]] Interval capacity_mw() const { return capacity_mw_; }
  [[nodiscard]] const std::vector<double>& breakpoints() const { return breakpoints_; }

 private:
  [[nodiscard]] Interval supply_mw(double price) const;
  [[nodiscard]] Interval clearing_prices(double load_mw) const;
  [[nodiscard]] double price_between(Interval prices, double load_mw) const;

  std::vector<const Generator*> generators_;
  std::vector<double> breakpoints_;  ///< prices at which supply jumps or bends, rising
  Interval capacity_mw_;
  double tolerance_mw_ = 0;
};

}  // namespace merit
