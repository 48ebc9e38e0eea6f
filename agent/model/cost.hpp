#pragma once

#include <vector>

#include "agent/model/interval.hpp"
#include "agent/model/polynomial.hpp"

namespace merit {

struct CostPoint {
  double p_mw = 0;
  double cost = 0;
};

/// A cost per hour as a function of output: a polynomial, or straight lines between points.
class Cost {
 public:
  Cost() = default;
  explicit Cost(Polynomial polynomial);
  /// Needs two or more points of rising output. The end segments extend without limit.
  static Cost piecewise(std::vector<CostPoint> points);

  [[nodiscard]] double operator()(double p_mw) const;
  /// The slopes to the left and to the right of `p_mw`.
  [[nodiscard]] Interval marginal(double p_mw) const;
  [[nodiscard]] double curvature(double p_mw) const { return curvature_(p_mw); }
  [[nodiscard]] bool is_convex_over(Interval limits) const;

  /// The outputs within `limits` whose marginal cost is `price`, or else the nearer limit.
  [[nodiscard]] Interval output_at(double price, Interval limits) const;
  /// Solves y ∈ P + t·∂f(P), given that the solution lies within `limits`.
  [[nodiscard]] double prox(double y, double t, Interval limits) const;

  [[nodiscard]] bool is_piecewise() const { return !points_.empty(); }
  [[nodiscard]] const Polynomial& polynomial() const { return polynomial_; }
  [[nodiscard]] const std::vector<CostPoint>& points() const { return points_; }
  [[nodiscard]] const std::vector<double>& segment_slopes() const { return slopes_; }

 private:
  [[nodiscard]] std::size_t segment_at(double p_mw) const;
  /// Where `segment` begins; the ends are infinite.
  [[nodiscard]] double knot_mw(std::size_t segment) const;

  Polynomial polynomial_;
  Polynomial marginal_;
  Polynomial curvature_;
  std::vector<CostPoint> points_;
  std::vector<double> slopes_;
};

}  // namespace merit
