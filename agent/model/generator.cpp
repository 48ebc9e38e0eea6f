#include "agent/model/generator.hpp"

#include <algorithm>
#include <cassert>
#include <utility>

namespace merit {

Generator::Generator(Cost cost, Interval limits_mw, Polynomial loss_mw)
    : is_parabola_(!cost.is_piecewise() && cost.polynomial().coefficients().size() <= 3),
      marginal_at_zero_(cost.marginal(0).low),
      curvature_(cost.curvature(0)),
      loss_mw_(std::move(loss_mw)),
      cost_(std::move(cost)) {
  set_limits(limits_mw);
}

void Generator::set_limits(Interval limits_mw) {
  assert(limits_mw.low <= limits_mw.high);
  limits_mw_ = limits_mw;
  const double at_high = cost_.marginal(limits_mw.high).low;
  marginal_range_ = {std::min(cost_.marginal(limits_mw.low).high, at_high), at_high};
}

}  // namespace merit
