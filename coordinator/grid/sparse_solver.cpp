#include "coordinator/grid/sparse_solver.hpp"

#include <Eigen/SparseLU>

namespace merit {

struct SparseSolver::Factors {
  Eigen::SparseLU<Eigen::SparseMatrix<double>> lu;
};

SparseSolver::SparseSolver(std::size_t size, const std::vector<Entry>& entries)
    : factors_(std::make_unique<Factors>()) {
  std::vector<Eigen::Triplet<double>> triplets;
  triplets.reserve(entries.size() + size);
  for (const auto& [row, column, value] : entries)
    triplets.emplace_back(static_cast<int>(row), static_cast<int>(column), value);
  // Eigen sizes its workspace by the entries, and never returns if they are too few.
  for (int row = 0; row < static_cast<int>(size); ++row) triplets.emplace_back(row, row, 0);
  Eigen::SparseMatrix<double> matrix(static_cast<int>(size), static_cast<int>(size));
  matrix.setFromTriplets(triplets.begin(), triplets.end());
  factors_->lu.compute(matrix);
}

SparseSolver::~SparseSolver() = default;

bool SparseSolver::is_singular() const {
  return factors_->lu.info() != Eigen::Success;
}

std::vector<double> SparseSolver::solve(const std::vector<double>& right_side) const {
  const auto size = static_cast<Eigen::Index>(right_side.size());
  const Eigen::VectorXd solution =
      factors_->lu.solve(Eigen::Map<const Eigen::VectorXd>(right_side.data(), size));
  return {solution.begin(), solution.end()};
}

}  // namespace merit
