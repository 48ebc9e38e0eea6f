#include "agent/law/lines/swing_brake.hpp"

#include <algorithm>
#include <cmath>

namespace merit {
namespace {

constexpr double kBlurLoops = 4;
constexpr double kMarginShare = 0.25;

// A swing counts if it is slow, is not dying out by itself, and has a v that the load's move cannot
// explain.
constexpr double kShortestSwingLoops = 30;
constexpr double kLastingShare = 0.5;
constexpr double kStuckUrgency = 1.3;
constexpr double kShareOfLoadMove = 0.25;

constexpr double kStrengthPerSwing = 3;
constexpr double kMemorySwings = 4;
constexpr double kMeanSwings = 0.3;
// So much more v than in the swings is a new fault, which the price must be free to follow.
constexpr double kJoltRatio = 10;

// The pull alone stops most swings, and a lower gain makes the rest slower.
constexpr double kSwingsAtFullGain = 10;
constexpr double kLongMemorySwings = 30;
// If v grows so much at the lower gain, the swings are forced on the line, as by the weather.
constexpr double kForcedRatio = 2;

}  // namespace

double SwingBrake::gain_share() const {
  const double root = 1 + std::max(swings_ - kSwingsAtFullGain, 0.0) / 2;
  return 1 / (root * root);
}

double SwingBrake::cycle_ticks() const {
  return 2 * (strength_ * counted_ticks_ / kStrengthPerSwing);
}

void SwingBrake::turn(double d) {
  const double size = std::abs(swing_.furthest - swing_.origin);
  const double ticks = swing_.ticks_to_furthest;
  if (ticks > kShortestSwingLoops * d && size > kLastingShare * last_size_ &&
      swing_.stuck_mw > kShareOfLoadMove * swing_.load_mw.width()) {
    // A swing up and one down may differ much.
    if (swings_ <= kSwingsAtFullGain) full_gain_mw_ = std::max(swing_.stuck_mw, counted_mw_);
    counted_mw_ = swing_.stuck_mw;
    strength_ += kStrengthPerSwing;
    ++swings_;
    counted_ticks_ = ticks;
  }
  last_size_ = size;
  last_ticks_ = std::max(ticks, d);
  margin_ = kMarginShare * size;
  swing_ = {.direction = -swing_.direction,
            .origin = swing_.furthest,
            .furthest = smooth_m_,
            .ticks = swing_.ticks - ticks,
            .ticks_to_furthest = swing_.ticks - ticks};
}

void SwingBrake::follow(double m, double d) {
  smooth_m_ += (m - smooth_m_) / (kBlurLoops * d);
  ++swing_.ticks;
  margin_ *= 1 - 0.5 / last_ticks_;
  const double advance = swing_.direction * (smooth_m_ - swing_.furthest);
  if (advance > 0) {
    swing_.furthest = smooth_m_;
    swing_.ticks_to_furthest = swing_.ticks;
  } else if (-advance > margin_) {
    turn(d);
  }
}

double SwingBrake::pull(const Moment& now) {
  const auto& [m, v, urgency, d, load_mw] = now;
  swing_.load_mw.include(load_mw);
  if (urgency > kStuckUrgency) swing_.stuck_mw = std::max(swing_.stuck_mw, std::abs(v));
  if (m > 0 && std::abs(v) > kJoltRatio * counted_mw_) strength_ = swings_ = 0;
  if (m > 0 && swings_ > kSwingsAtFullGain && std::abs(v) > kForcedRatio * full_gain_mw_)
    swings_ = 0;
  follow(m, d);
  strength_ *= 1 - 1 / (kMemorySwings * counted_ticks_);
  swings_ *= 1 - 1 / (kLongMemorySwings * counted_ticks_);
  // One swing may be the way to the rest point.
  const double grip = std::max(strength_ - kStrengthPerSwing, 0.0);
  const double move = (m - mean_m_) / (kMeanSwings * counted_ticks_ + 1);
  mean_m_ = grip > 0 ? mean_m_ + move : m;
  return -grip * move;
}

}  // namespace merit
