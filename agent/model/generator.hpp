#pragma once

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
  [[nodiscard]] OperatingPoint prox(double y, double t, double penalty) const;

 private:
  Cost cost_;
  Interval limits_mw_;
  Polynomial loss_mw_;
  Interval marginal_range_;
};

}  // namespace merit
