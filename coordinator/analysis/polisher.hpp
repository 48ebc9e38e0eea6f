#pragma once

#include <memory>

#include "coordinator/analysis/grid_problem.hpp"
#include "coordinator/grid/sparse_solver.hpp"

namespace merit {

/// Once it is known which units are free and which lines are held, the optimum solves equations:
/// each free unit's marginal cost is its price, and each island and held line is exact. Newton's
/// method solves them to round-off. Its factors serve again while only the load moves.
class Polisher {
 public:
  /// Returns whether that made `solution` optimal. If not, it is left as it was.
  /// Where an inequality fails it frees or holds one more and tries again, `most_mends` times.
  bool polish(const GridProblem& problem, GridSolution& solution, int most_mends = 0);
  /// Call when the lines, the free units or the held lines may have changed.
  void forget() { factors_.reset(); }

 private:
  bool solve_equations(const GridProblem& problem, GridSolution& solution, int most_steps);

  std::unique_ptr<SparseSolver> factors_;
};

}  // namespace merit
