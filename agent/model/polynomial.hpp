#pragma once

#include <vector>

#include "agent/model/interval.hpp"

namespace merit {

class Polynomial {
 public:
  Polynomial() = default;
  /// Constant term first. Zero leading coefficients are dropped.
  explicit Polynomial(std::vector<double> coefficients);

  [[nodiscard]] double operator()(double x) const {
    double sum = 0;
    for (auto power = coefficients_.size(); power-- > 0;) sum = sum * x + coefficients_[power];
    return sum;
  }
  [[nodiscard]] Polynomial derivative() const;
  /// The lowest and highest value taken over `domain`.
  [[nodiscard]] Interval range_over(Interval domain) const;
  [[nodiscard]] const std::vector<double>& coefficients() const { return coefficients_; }
  [[nodiscard]] bool is_constant() const { return coefficients_.size() <= 1; }
  [[nodiscard]] bool is_zero() const { return coefficients_.empty(); }

 private:
  /// Points that split `domain` into pieces on which the polynomial is monotone, ends included.
  [[nodiscard]] std::vector<double> turning_points(Interval domain) const;

  std::vector<double> coefficients_;
};

/// Bisects for the point of `bracket` at which the monotone predicate `beyond` turns true.
template <typename Predicate>
double bisect(Interval bracket, Predicate beyond) {
  constexpr int kHalvings = 64;
  for (int i = 0; i < kHalvings; ++i) {
    const double middle = bracket.middle();
    (beyond(middle) ? bracket.high : bracket.low) = middle;
  }
  return bracket.middle();
}

}  // namespace merit
