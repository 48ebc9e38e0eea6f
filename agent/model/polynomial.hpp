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

/// Where the rising, continuous `function` is zero, or the end of `bracket` that is nearer to
/// that. False position with the Illinois rule needs a tenth of the steps of bisection.
template <typename Function>
double root_of(Interval bracket, Function function) {
  constexpr int kMostSteps = 30;
  Interval values{function(bracket.low), function(bracket.high)};
  if (values.low >= 0 || values.high <= 0) return values.low >= 0 ? bracket.low : bracket.high;
  bool was_beyond = false;
  for (int step = 0; step < kMostSteps; ++step) {
    const double x = bracket.low - values.low / values.width() * bracket.width();
    if (x <= bracket.low || x >= bracket.high) return bracket.clamp(x);
    const double value = function(x);
    if (value == 0) return x;
    const bool is_beyond = value > 0;
    (is_beyond ? bracket.high : bracket.low) = x;
    (is_beyond ? values.high : values.low) = value;
    if (step > 0 && is_beyond == was_beyond) (is_beyond ? values.low : values.high) /= 2;
    was_beyond = is_beyond;
  }
  return bisect(bracket, [&](double x) { return function(x) > 0; });
}

}  // namespace merit
