#include "agent/law/dac/kappa_schedule.hpp"

#include <algorithm>
#include <cmath>

namespace merit {
namespace {

// Times and rates are in units of h, so that late links slow the schedule with the dynamics.
constexpr double kQuickRate = 0.7;
constexpr double kSlowRate = 0.08;
constexpr double kLevelShare = 0.04;
constexpr double kPatience = 12;
constexpr double kShrinkRate = 0.08;
constexpr double kGrowthRate = 0.04;
constexpr double kRiseBackRate = 0.3;
constexpr double kFallBackRate = 0.5;
constexpr double kLeastFactor = 1e-4;
constexpr double kGreatestFactor = 3;
// A unit is stiff when its output takes up less than this share of a push, and its price the rest.
constexpr double kStiffShare = 0.05;
// Below this share of a value, a change is round-off.
constexpr double kNoise = 1e-12;

double change(double before, double after) {
  return std::abs(after - before) > kNoise * std::abs(after) ? after - before : 0;
}

}  // namespace

bool KappaSchedule::Plateau::observe(double value, double h) {
  quick_ += kQuickRate * h * (value - quick_);
  slow_ += kSlowRate * h * (value - slow_);
  // Averages of nothing would otherwise decay into denormal numbers, which are slow.
  if (std::abs(slow_) < kNoise * kNoise) quick_ = slow_ = 0;
  duration_ = std::abs(quick_ - slow_) < kLevelShare * std::abs(slow_) ? duration_ + h : 0;
  return duration_ > kPatience;
}

void KappaSchedule::observe(const State& before, const State& after, double kappa, double h,
                            double pace, double least_factor) {
  const double pull = change(before.p_mw, after.p_mw) / (factor_ * kappa);
  const double repriced = std::abs(change(before.zeta, after.zeta));
  const bool z_is_level = z_.observe(after.z, pace * h);
  const bool pull_is_level = pull_.observe(pull / h, pace * h);
  const bool is_stiff = std::abs(pull) < kStiffShare * repriced;
  if (z_is_level && is_stiff) {
    factor_ = std::max(factor_ / (1 + kShrinkRate * pace * h), kLeastFactor);
  } else if (pull_is_level && std::abs(pull) > repriced) {
    factor_ = std::min(factor_ * (1 + kGrowthRate * pace * h), kGreatestFactor);
  } else if (factor_ < 1) {
    factor_ = std::min(factor_ * (1 + kRiseBackRate * h), 1.0);
  } else {
    factor_ = std::max(factor_ / (1 + kFallBackRate * h), 1.0);
  }
  factor_ = std::max(factor_, std::min(least_factor, is_stiff ? kGreatestFactor : 1));
}

}  // namespace merit
