#include "agent/law/lines/keeper.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "agent/model/interval.hpp"

namespace merit {
namespace {

// Times and rates are in loops: round trips of the price, of D ticks.
constexpr double kGain = 0.8;
constexpr double kIntegralLoops = 6;
constexpr double kSmoothingLoops = 0.2;
// The most that a price moves in a loop: a share of the fleet's highest cost, and one of itself.
constexpr double kMostMoveOfScale = 0.1;
constexpr double kMostMoveOfPrice = 0.04;

constexpr double kCalmHops = 3;
constexpr double kLostUnitsLoops = 4;
constexpr double kOverdueLoops = 1.5;
constexpr double kLeastSpread = 1e-9;
constexpr double kMostCrowd = 30;

// The price rings if it turns round within so many loops, after a swing of this share of the most
// that it may move in a loop. Lost messages alone make far smaller swings.
constexpr double kRingingLoops = 3;
constexpr double kRingingSwingShare = 0.3;
constexpr double kCautionGrowth = 1.1;
constexpr double kCautionFall = 0.005;
constexpr double kMostCaution = 30;

// About as long as a turbine takes.
constexpr double kWashoutSeconds = 10;
constexpr double kLeastWashoutTicks = 500;
constexpr double kLeastWashoutLoops = 20;

// v stands still while a quick and a slow average of it agree. The crest of a swing must not count.
constexpr double kQuickLoops = 4;
constexpr double kSlowLoops = 16;
constexpr double kStandstillShare = 0.04;
constexpr double kNegligibleOverload = 1e-5;
constexpr double kUrgencyGrowth = 0.07;
constexpr double kUrgencyFall = 0.04;
constexpr double kMostUrgency = 1000;

}  // namespace

Keeper::Keeper(double tick_s)
    : washout_ticks_(std::max(kWashoutSeconds / tick_s, kLeastWashoutTicks)) {}

bool Keeper::survey(const Sight& sight, LinePrice& price) {
  const LineAnswer& answer = sight.answer;
  const double loop_ticks =
      static_cast<double>(price.beat - std::min(answer.beat, price.beat)) + sight.meter_ticks + 1;
  double& d = price.loop_ticks;
  ++price.beat;
  // While the answers are still coming in, finding a new way or held up, their sum says little.
  calm_ticks_ = std::exchange(units_, answer.units) == answer.units ? calm_ticks_ + 1 : 0;
  // Units that are missing may be on their way round a lost link, and still follow the price.
  if (answer.units < price.units && calm_ticks_ < kLostUnitsLoops * d) return false;
  d = price.g == 0 ? std::max(d, loop_ticks) : d + (loop_ticks - d) / (2 * d);
  if (calm_ticks_ < kCalmHops * sight.give.hop_ticks || loop_ticks > kOverdueLoops * d ||
      answer.w <= 0)
    return false;

  price.centre += (answer.wh / answer.w - price.centre) / (price.g == 0 ? 1 : d);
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

double Keeper::coming_flow_mw(const Sight& sight, const LinePrice& price) {
  // A swing that is slower than the forgetting would feel the turbines' lag.
  lasting_mw_ +=
      (sight.answer.coming_mw - lasting_mw_) /
      std::max({washout_ticks_, kLeastWashoutLoops * price.loop_ticks, brake_.cycle_ticks()});
  return sight.meter.flow_mw + sight.answer.coming_mw - lasting_mw_ +
         price.centre * sight.answer.pending_mw;
}

double Keeper::urgency(double v, double rating_mw, const LinePrice& price) {
  const double d = price.loop_ticks;
  quick_v_ += (v - quick_v_) / (kQuickLoops * d);
  slow_v_ += (v - slow_v_) / (kSlowLoops * d);
  const bool is_stuck = std::abs(slow_v_) > kNegligibleOverload * rating_mw &&
                        std::abs(quick_v_ - slow_v_) < kStandstillShare * std::abs(slow_v_);
  return std::clamp(price.urgency * (1 + (is_stuck ? kUrgencyGrowth : -kUrgencyFall) / d), 1.0,
                    kMostUrgency);
}

void Keeper::watch_for_ringing(double move, double most_move, double d) {
  caution_ = std::max(caution_ * (1 - kCautionFall / d), 1.0);
  if (move * swing_ < 0) {
    if (swing_ticks_ < kRingingLoops * d && std::abs(swing_) > kRingingSwingShare * most_move)
      caution_ = std::min(caution_ * kCautionGrowth, kMostCaution);
    swing_ = swing_ticks_ = 0;
  }
  swing_ += move;
  ++swing_ticks_;
}

void Keeper::step(const Sight& sight, LinePrice& price) {
  if (!survey(sight, price)) return;
  const double d = price.loop_ticks;
  const double flow_mw = coming_flow_mw(sight, price);
  const double sign = (price.mu != 0 ? price.mu : flow_mw) > 0 ? 1 : -1;
  const double excess_mw = sign * flow_mw - sight.meter.rating_mw;
  const double before = std::exchange(sign_, sign) == sign ? v_ : excess_mw;
  v_ = before + (excess_mw - before) / (1 + kSmoothingLoops * d);

  const double m = std::abs(price.mu);
  const double dearest = kDearestLineRatio * sight.give.price_scale;
  // A price at either end stays there until the flow has crossed the rating.
  const Interval heeded{m > 0 ? -INFINITY : 0, m < dearest ? INFINITY : 0};
  const double rise = heeded.clamp(v_) - heeded.clamp(before);
  // Where no unit can move, G says nothing of how far the price may go before one does. To clip the
  // move instead of the gain would let noise drown the integral.
  peak_v_ = std::max(m > 0 ? std::abs(v_) : v_, peak_v_ * (1 - 1 / (kIntegralLoops * d)));
  const double most_move = kMostMoveOfScale * sight.give.price_scale + kMostMoveOfPrice * m;
  const double gain = brake_.gain_share() / std::max(caution_ * price.g * std::sqrt(crowd_) / kGain,
                                                     peak_v_ / (kIntegralLoops * most_move));
  const double braking = brake_.pull({.m = m,
                                      .v = slow_v_,
                                      .urgency = price.urgency,
                                      .d = d,
                                      .load_mw = sight.give.fleet_load_mw});
  const double next =
      std::clamp(m + gain * (rise + v_ / (kIntegralLoops * d)) + braking, 0.0, dearest);
  price.mu = sign * next;
  watch_for_ringing(next - m, most_move, d);

  const bool is_free = next > 0 && next < dearest;
  const double now_urgent = urgency(is_free ? v_ : 0, sight.meter.rating_mw, price);
  price.urgency = is_free ? now_urgent : 0;
}

}  // namespace merit
