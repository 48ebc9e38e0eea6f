#include "coordinator/model/load.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace merit {

double Profile::at(double t_s) const {
  // Ticks add up to times that can fall a hair short of a step.
  constexpr double kRoundOffSeconds = 1e-9;
  const auto after = std::partition_point(
      points.begin(), points.end(),
      [&](const LoadPoint& point) { return point.t_s <= t_s + kRoundOffSeconds; });
  if (after == points.begin()) return after->mw;
  const LoadPoint& before = *(after - 1);
  if (after == points.end() || is_stepped) return before.mw;
  return std::lerp(before.mw, after->mw, (t_s - before.t_s) / (after->t_s - before.t_s));
}

double Load::at(double t_s, double base_mw) const {
  double total_mw = profile ? profile->at(t_s) : base_mw;
  if (sine) total_mw += sine->amplitude_mw * std::sin(sine->omega * t_s);
  if (bursts) {
    // Cubed, so that the load keeps the two derivatives that the paper's Proposition 5.5 needs.
    const double window = std::max(std::sin(2 * std::numbers::pi * t_s / bursts->every_s), 0.0);
    total_mw += bursts->sine.amplitude_mw * std::exp(-t_s / bursts->decay_s) * window * window *
                window * std::sin(bursts->sine.omega * t_s);
  }
  return total_mw;
}

}  // namespace merit
