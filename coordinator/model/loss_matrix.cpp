#include "coordinator/model/loss_matrix.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace merit {

double LossMatrix::losses_mw(const std::vector<double>& p_mw) const {
  double sum_mw = b00;
  for (std::size_t unit = 0; unit < p_mw.size(); ++unit)
    sum_mw += p_mw[unit] * (incremental(unit, p_mw) + b0[unit]) / 2;
  return sum_mw;
}

double LossMatrix::incremental(std::size_t unit, const std::vector<double>& p_mw) const {
  return 2 * std::inner_product(p_mw.begin(), p_mw.end(), b[unit].begin(), 0.0) + b0[unit];
}

Interval LossMatrix::incremental_range(std::size_t unit,
                                       const std::vector<Interval>& limits_mw) const {
  Interval range{b0[unit], b0[unit]};
  for (std::size_t other = 0; other < limits_mw.size(); ++other) {
    const double at_low = 2 * b[unit][other] * limits_mw[other].low;
    const double at_high = 2 * b[unit][other] * limits_mw[other].high;
    range += {std::min(at_low, at_high), std::max(at_low, at_high)};
  }
  return range;
}

double LossMatrix::safe_slope_per_mw(std::size_t unit) const {
  // Jacobi's iteration converges if twice its diagonal outweighs the Hessian, 2B.
  double row_sum = 0;
  for (const double entry : b[unit]) row_sum += std::abs(entry);
  return row_sum + std::abs(b[unit][unit]);
}

bool LossMatrix::is_convex() const {
  constexpr double kRoundingShare = 0.01;
  double largest = 0;
  for (std::size_t i = 0; i < b.size(); ++i) largest = std::max(largest, std::abs(b[i][i]));
  // Elimination meets only positive pivots in a matrix that is positive definite.
  std::vector<std::vector<double>> rest = b;
  for (std::size_t i = 0; i < rest.size() && largest > 0; ++i) {
    const double pivot = rest[i][i] + kRoundingShare * largest;
    if (pivot <= 0) return false;
    for (std::size_t j = i + 1; j < rest.size(); ++j) {
      for (std::size_t k = j; k < rest.size(); ++k) rest[j][k] -= rest[i][j] * rest[i][k] / pivot;
    }
  }
  return true;
}

}  // namespace merit
