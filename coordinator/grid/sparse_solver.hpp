#pragma once

#include <cstddef>
#include <memory>
#include <vector>

namespace merit {

/// A sparse LU factorisation. Eigen's is slow to compile, so it sits behind this.
class SparseSolver {
 public:
  /// Entries in one place add up.
  struct Entry {
    std::size_t row = 0;
    std::size_t column = 0;
    double value = 0;
  };

  SparseSolver(std::size_t size, const std::vector<Entry>& entries);
  SparseSolver(const SparseSolver&) = delete;
  SparseSolver& operator=(const SparseSolver&) = delete;
  ~SparseSolver();

  [[nodiscard]] bool is_singular() const;
  /// Needs a matrix that is not singular.
  [[nodiscard]] std::vector<double> solve(const std::vector<double>& right_side) const;

 private:
  struct Factors;
  std::unique_ptr<Factors> factors_;
};

}  // namespace merit
