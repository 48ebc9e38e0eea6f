#include "agent/law/lines/keeper.hpp"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <utility>

#include "agent/law/lines/knob.hpp"

namespace merit {
namespace {

const double kGain = knob("KP", 0.8);
const double kIntegralLoops = knob("TI", 6);
const double kLargestStepShare = knob("STEP", 0.1);
const double kSlowLoops = knob("TS", 16);
const double kQuickLoops = knob("TQ", 4);
const double kLevelShare = knob("LEVEL", 0.04);
const double kUrgencyGrowth = knob("UG", 0.07);
const double kUrgencyFall = knob("UF", 0.3);
const double kMostUrgency = knob("UMAX", 1000);
const double kNegligibleOverload = knob("NEG", 1e-5);
const double kWashoutSeconds = knob("WASH", 10);
const double kCentreLoops = knob("TC", 1);
constexpr double kLeastWashoutTicks = 500;
constexpr double kCalmHops = 3;
constexpr double kLeastSpread = 1e-9;
constexpr double kMostCrowd = 30;

}  // namespace

Keeper::Keeper(double tick_s)
    : washout_ticks_(std::max(kWashoutSeconds / tick_s, kLeastWashoutTicks)) {}

bool Keeper::survey(const Sight& sight, LinePrice& price) {
  const LineAnswer& answer = sight.answer;
  const double loop_ticks =
      static_cast<double>(price.beat - std::min(answer.beat, price.beat)) + sight.meter_ticks + 1;
  double& d = price.loop_ticks;
  d = price.g == 0 ? std::max(d, loop_ticks) : d + (loop_ticks - d) / (2 * d);
  ++price.beat;
  // While the answers are still coming in, or finding a new way, their sum says little.
  calm_ticks_ = std::exchange(units_, answer.units) == answer.units ? calm_ticks_ + 1 : 0;
  if (calm_ticks_ < kCalmHops * sight.give.hop_ticks || answer.w <= 0) return has_surveyed_;
  has_surveyed_ = true;

  price.centre += (answer.wh / answer.w - price.centre) / (price.g == 0 ? 1 : kCentreLoops * d);
  const double g = answer.whh - price.centre * (2 * answer.wh - price.centre * answer.w);
  if (price.g > 0)
    crowd_ += (std::clamp(answer.crowding / std::sqrt(price.g), 1.0, kMostCrowd) - crowd_) / d;
  // Too low a G makes the price swing, so it rises at once and falls slowly.
  price.g = std::max({g, kLeastSpread * answer.w, price.g * (1 - 1 / d)});
  price.units = answer.units;
  price.w = answer.w;
  price.ease = answer.ease;
  return true;
}

void Keeper::judge_progress(double v, double rating_mw, LinePrice& price) {
  const double d = price.loop_ticks;
  quick_v_ += (v - quick_v_) / (kQuickLoops * d);
  slow_v_ += (v - slow_v_) / (kSlowLoops * d);
  const bool is_stuck = std::abs(slow_v_) > kNegligibleOverload * rating_mw &&
                        std::abs(quick_v_ - slow_v_) < kLevelShare * std::abs(slow_v_);
  price.urgency = std::clamp(price.urgency * (1 + (is_stuck ? kUrgencyGrowth : -kUrgencyFall) / d),
                             1.0, kMostUrgency);
}

void Keeper::step(const Sight& sight, LinePrice& price) {
  if (!survey(sight, price)) return;
  const double d = price.loop_ticks;
  lasting_mw_ += (sight.answer.coming_mw - lasting_mw_) / std::max(washout_ticks_, 20 * d);
  const double flow_mw = sight.meter.flow_mw + sight.answer.coming_mw - lasting_mw_;
  const double sign = (price.mu != 0 ? price.mu : flow_mw) > 0 ? 1 : -1;
  const double v = sign * flow_mw - sight.meter.rating_mw;
  const double before = std::exchange(sign_, sign) == sign ? v_ : v;
  v_ = v;

  const double m = std::abs(price.mu);
  const double rise = m > 0 ? v - before : std::max(v, 0.0) - std::max(before, 0.0);
  const double change = kGain / (price.g * std::sqrt(crowd_)) * (rise + v / (kIntegralLoops * d));
  const double most = kLargestStepShare * (sight.give.price_scale + m) / d;
  const double dearest = kDearestLineRatio * sight.give.price_scale;
  const double next = std::clamp(m + std::clamp(change, -most, most), 0.0, dearest);
  price.mu = sign * next;
  judge_progress(next > 0 && next < dearest ? v : 0, sight.meter.rating_mw, price);
  if (next == 0 || next == dearest) price.urgency = 0;
  static const bool kTrace = knob("TRACE", 0) > 0;
  if (kTrace) std::fprintf(stderr, "T %.0f %lu %g %g %g %g %g %g %g\n", trace_line, price.beat, m, v, price.g, crowd_, d, price.urgency, price.ease);
}

}  // namespace merit
