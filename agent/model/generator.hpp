#pragma once

#include <algorithm>

#include "agent/model/cost.hpp"
#include "agent/model/interval.hpp"
#include "agent/model/polynomial.hpp"

namespace merit {

/// An output, and a subgradient of the penalised cost there.
struct OperatingPoint {
  double p_mw = 0;
  double zeta = 0;
};

/// What only the unit itself knows: its convex cost, its limits and its share of the losses.
class Generator {
 public:
  Generator() = default;
  Generator(Cost cost, Interval limits_mw, Polynomial loss_mw = {});

  [[nodiscard]] const Cost& cost() const { return cost_; }
  [[nodiscard]] Interval limits_mw() const { return limits_mw_; }
  [[nodiscard]] const Polynomial& loss_mw() const { return loss_mw_; }
  /// The marginal costs just inside the two limits.
  [[nodiscard]] Interval marginal_range() const { return marginal_range_; }
  [[nodiscard]] Interval output_at(double price) const {
    return cost_.output_at(price, limits_mw_);
  }
  /// Whether each price has one best output.
  [[nodiscard]] bool is_strictly_convex() const {
    return limits_mw_.width() == 0 || (!cost_.is_piecewise() && marginal_range_.width() > 0);
  }

  /// The same unit with other limits.
  [[nodiscard]] Generator within(Interval limits_mw) const { return {cost_, limits_mw, loss_mw_}; }
  void set_limits(Interval limits_mw);

  /// The proximal step of t·f^ε at y, where f^ε adds `penalty` = 1/ε per MW outside the limits.
  [[nodiscard]] OperatingPoint prox(double y, double t, double penalty) const {
    const double above_mw = y - limits_mw_.high - t * marginal_range_.high;
    const double below_mw = y - limits_mw_.low - t * marginal_range_.low;
    double p_mw = 0;
    if (above_mw >= 0) {
      p_mw = past(limits_mw_.high, std::max(above_mw - t * penalty, 0.0), t);
    } else if (below_mw <= 0) {
      p_mw = past(limits_mw_.low, std::min(below_mw + t * penalty, 0.0), t);
    } else if (is_parabola_) {
      p_mw = limits_mw_.clamp((y - t * marginal_at_zero_) / (1 + t * curvature_));
    } else {
      p_mw = cost_.prox(y, t, limits_mw_);
    }
    return {p_mw, (y - p_mw) / t};
  }
  /// ∂P/∂y of a prox that gave `p_mw`: 0 on a limit or a kink, and 1 where the cost is straight.
  [[nodiscard]] double prox_slope(double p_mw, double t) const {
    if (p_mw <= limits_mw_.low || p_mw >= limits_mw_.high) return 0;
    if (is_parabola_) return 1 / (1 + t * curvature_);
    return cost_.marginal(p_mw).width() > 0 ? 0
                                            : 1 / (1 + t * std::max(cost_.curvature(p_mw), 0.0));
  }

 private:
  /// Past a limit the cost goes on as the parabola that fits there. That is exact for a
  /// quadratic, and keeps any other polynomial convex where nobody has checked that it is.
  [[nodiscard]] double past(double limit_mw, double excess_mw, double t) const {
    if (excess_mw == 0) return limit_mw;
    return limit_mw + excess_mw / (1 + t * std::max(cost_.curvature(limit_mw), 0.0));
  }

  Interval limits_mw_;
  Interval marginal_range_;
  // Most costs are parabolas, whose step then needs nothing from `cost_` and its heap.
  bool is_parabola_ = true;
  double marginal_at_zero_ = 0;
  double curvature_ = 0;
  Polynomial loss_mw_;
  Cost cost_;
};

}  // namespace merit
