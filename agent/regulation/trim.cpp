#include "agent/regulation/trim.hpp"

#include <algorithm>

namespace merit {
namespace {

// An integrator that is quicker than what it steers makes it swing.
constexpr double kLagsPerRestore = 4;

}  // namespace

Trim::Trim(const AgentSettings& settings)
    : regulation_(settings.algorithm.regulation),
      tick_s_(settings.algorithm.tick_s),
      pmax_mw_(std::max(settings.generator.limits_mw().high, 0.0)),
      droop_(settings.machine.turbine.droop.value_or(kDefaultDroop)),
      // Another law than dac+L∂ does not say when the load is beyond the fleet's capacity.
      is_bounded_(settings.algorithm.law != nullptr) {}

void Trim::integrate(double frequency_hz, const Dispatch& dispatch) {
  const double low_by = 1 - frequency_hz / regulation_.nominal_hz;
  if (low_by > 0 ? dispatch.is_at_most : dispatch.is_at_least) return;
  const double restore_s = std::max(regulation_.restore_s, kLagsPerRestore * dispatch.lag_s);
  double change = tick_s_ * low_by / (droop_ * restore_s);
  if (is_bounded_) change = std::clamp(change, -1 - share_, 1 - share_);
  share_ += change;
  u_mw_ += change * pmax_mw_;
}

}  // namespace merit
