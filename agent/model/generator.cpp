#include "agent/model/generator.hpp"

#include <algorithm>
#include <cassert>
#include <utility>

namespace merit {

Generator::Generator(Cost cost, Interval limits_mw, Polynomial loss_mw)
    : cost_(std::move(cost)), loss_mw_(std::move(loss_mw)) {
  set_limits(limits_mw);
}

void Generator::set_limits(Interval limits_mw) {
  assert(limits_mw.low <= limits_mw.high);
  limits_mw_ = limits_mw;
  const double at_high = cost_.marginal(limits_mw.high).low;
  marginal_range_ = {std::min(cost_.marginal(limits_mw.low).high, at_high), at_high};
}

OperatingPoint Generator::prox(double y, double t, double penalty) const {
  // Past a limit the cost goes on as the parabola that fits there. That is exact for a
  // quadratic, and keeps any other polynomial convex where nobody has checked that it is.
  const auto past = [&](double limit_mw, double excess_mw) {
    if (excess_mw == 0) return limit_mw;
    return limit_mw + excess_mw / (1 + t * std::max(cost_.curvature(limit_mw), 0.0));
  };
  const double above_mw = y - limits_mw_.high - t * marginal_range_.high;
  const double below_mw = y - limits_mw_.low - t * marginal_range_.low;
  double p_mw = 0;
  if (above_mw >= 0) {
    p_mw = past(limits_mw_.high, std::max(above_mw - t * penalty, 0.0));
  } else if (below_mw <= 0) {
    p_mw = past(limits_mw_.low, std::min(below_mw + t * penalty, 0.0));
  } else {
    p_mw = cost_.prox(y, t, limits_mw_);
  }
  return {p_mw, (y - p_mw) / t};
}

}  // namespace merit
