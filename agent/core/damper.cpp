#include "agent/core/damper.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace merit {
namespace {

constexpr unsigned kReversalsPerWindow = 4;
constexpr double kShortestWindow = 60;
// A window's peak must fall below this share of the one before.
constexpr double kHealthyDecay = 0.8;
constexpr double kNegligibleZ = 1e-7;
constexpr double kDeepestDamping = 1.0 / 64;
// Each disturbance earns some gain back, since it may have changed the graph or the load.
constexpr double kRecoveryRate = 0.005;

}  // namespace

void Damper::observe(double z, double h, bool is_disturbed) {
  if (is_disturbed) {
    window_ = {};
    last_peak_ = 0;
    factor_ = std::min(factor_ * (1 + kRecoveryRate * h), 1.0);
    return;
  }
  window_.peak = std::max(window_.peak, std::abs(z));
  window_.duration += h;
  if (std::exchange(was_positive_, z > 0) != (z > 0)) ++window_.reversals;
  if (window_.reversals < kReversalsPerWindow || window_.duration < kShortestWindow) return;

  const bool rings = last_peak_ > kNegligibleZ && window_.peak > kHealthyDecay * last_peak_;
  if (rings) factor_ = std::max(factor_ / 2, kDeepestDamping);
  // A new gain needs a window to show its effect.
  last_peak_ = rings ? 0 : window_.peak;
  window_ = {};
}

}  // namespace merit
