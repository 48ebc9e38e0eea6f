#pragma once

#include <map>
#include <vector>

#include "coordinator/grid/sparse_solver.hpp"
#include "coordinator/model/transmission.hpp"

namespace merit {

/// Something for each of a few lines, by their places.
using ByLine = std::map<std::size_t, double>;

/// The DC power flow of a grid as it stands, in the symbols of docs/lines.md. The buses' loads
/// scale with the total, and in each island they share whatever is out of balance.
class PowerFlow {
 public:
  /// `extra_mw` is load that events have put at some units' buses. It is part of the total.
  explicit PowerFlow(Transmission grid, const std::map<std::size_t, double>& extra_mw = {});

  /// False if reactances cancel, so that the flows are not defined. Nothing else may then be asked.
  [[nodiscard]] bool is_solvable() const { return !solver_->is_singular(); }
  [[nodiscard]] const Transmission& grid() const { return grid_; }
  /// Those with a unit or a load.
  [[nodiscard]] std::size_t islands() const { return islands_; }
  [[nodiscard]] std::size_t island_of_bus(std::size_t bus) const { return island_[bus]; }
  [[nodiscard]] std::vector<double> bus_loads_mw(double total_mw) const;

  /// From each line's first bus to its second. `p_mw` is by unit.
  [[nodiscard]] std::vector<double> flows_mw(const std::vector<double>& p_mw,
                                             double total_mw) const;
  /// h: the MW more on `line` for each MW more from each unit.
  [[nodiscard]] std::vector<double> shift_factors(std::size_t line) const;
  /// Σ μ·h at each bus, for these prices μ of lines.
  [[nodiscard]] std::vector<double> weighted_shift_factors(const ByLine& weights) const;

 private:
  [[nodiscard]] std::vector<double> angles_rad(std::vector<double> injections_mw) const;

  Transmission grid_;
  std::vector<std::size_t> island_;
  std::size_t islands_;
  std::vector<std::size_t> grounded_;  ///< one bus of each island, the empty ones too
  std::vector<double> slack_shares_;
  std::vector<double> load_shares_;
  std::vector<double> extra_mw_;  ///< by bus, less its share of the sum of these
  std::unique_ptr<SparseSolver> solver_;
};

/// |flow|/rating − 1; -1 for a line with no limit.
double overload_of(const Line& line, double flow_mw);

}  // namespace merit
