#include "agent/regulation/trim.hpp"

#include <algorithm>

namespace merit {
namespace {

// An integrator that is quicker than what it steers makes it swing.
constexpr double kLagsPerRestore = 4;
// Of Pmax. It takes some backlog to move the price across a gap in the merit order.
constexpr double kUsualBacklogShare = 0.001;
// Behind ramps another law may wind up, and a trim that followed would make the two hunt for good.
// It is not 0, since no unit at all may be off its limits.
constexpr double kShareOfPaceWhilePinned = 0.02;

}  // namespace

Trim::Trim(const AgentSettings& settings)
    : nominal_hz_(settings.algorithm.regulation.nominal_hz),
      restore_s_(settings.algorithm.regulation.restore_s),
      tick_s_(settings.algorithm.tick_s),
      full_pace_(restore_s_ > 0 ? tick_s_ / restore_s_ : 0),
      pmax_mw_(std::max(settings.generator.limits_mw().high, 0.0)),
      share_per_hz_(1 / (settings.machine.turbine.droop.value_or(kDefaultDroop) * nominal_hz_)),
      // Another law than dac+L∂ does not say when the load is beyond the fleet's capacity.
      is_bounded_(settings.algorithm.law != nullptr) {}

void Trim::integrate(double frequency_hz, const Dispatch& dispatch) {
  const double low_by_hz = nominal_hz_ - frequency_hz;
  if (low_by_hz > 0 ? dispatch.is_at_most : dispatch.is_at_least) return;
  const double least_s = kLagsPerRestore * (dispatch.lag_s + dispatch.horizon_s);
  const double pace = least_s > restore_s_ ? tick_s_ / least_s : full_pace_;
  // Further off, a governor asks for all that its unit has, so the frequency says no more.
  double change = pace * std::clamp(low_by_hz * share_per_hz_, -1.0, 1.0);
  // Ramps can leave the dispatch far behind, and more would then only make it overshoot.
  if (dispatch.horizon_s > 0 && change * dispatch.pending_mw > 0 && pmax_mw_ > 0) {
    const double behind =
        std::max(std::abs(dispatch.pending_mw) / pmax_mw_ - kUsualBacklogShare, 0.0);
    const double held_back = tick_s_ / dispatch.horizon_s * behind;
    change -= std::clamp(change, -held_back, held_back);
  }
  if (dispatch.is_pinned && change * share_ >= 0) change *= kShareOfPaceWhilePinned;
  if (is_bounded_) change = std::clamp(change, -1 - share_, 1 - share_);
  share_ += change;
  // While the price crosses a gap in the merit order no output moves, and u would wind up.
  u_mw_ += change * pmax_mw_ - pace * dispatch.pending_mw;
  // The frequency says that the load can be met. No output shows the excess, so it would last.
  if (low_by_hz * dispatch.excess_mw < 0) u_mw_ -= pace * dispatch.excess_mw;
}

}  // namespace merit
