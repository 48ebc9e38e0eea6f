#include "agent/law/lines/easer.hpp"

namespace merit {
namespace {

// Rates are for each round trip of a price.
constexpr double kEaseRate = 0.2;
constexpr double kShareRate = 0.5;
constexpr double kFadeRate = 0.7;
constexpr double kLeastEase = 1e-4;
constexpr double kLeastKappaShare = 1e-3;
constexpr double kLeastFreedom = 1e-3;
constexpr double kMostShareRatio = 1.25;
constexpr double kMostLeverage = 4;
// A curved cost makes a unit answer at once, and a price that swings then needs more margin.
constexpr double kCurvatureShare = 0.5;

}  // namespace

double Easer::free_w(double ease, double loop_ticks) const {
  const double w = give_.mw_per_price * ease * loop_ticks;
  return w / (1 + kCurvatureShare * w * give_.curvature);
}

void Easer::keep_near(double neighbours_kappa_share) {
  kappa_share_ = std::min(kappa_share_, kMostShareRatio * neighbours_kappa_share);
}

void Easer::begin(const Give& give, double loop_ticks) {
  give_ = give;
  loop_ticks_ = loop_ticks;
  freedom_ = give.is_free ? 1 : std::max(freedom_ * (1 - kFadeRate / loop_ticks), kLeastFreedom);
  leverage_ = fleets_w_ = fleets_ease_ = 0;
}

void Easer::add(double h, const LinePrice& price) {
  if (price.g == 0) return;
  // A unit at a limit counts as if it were free, so that it does not bolt when it is.
  const double own_g = free_w(ease_, loop_ticks_) * (h - price.centre) * (h - price.centre);
  leverage_ += price.urgency * own_g / (price.g + (1 - freedom_) * own_g);
  fleets_w_ = std::max(fleets_w_, price.w);
  fleets_ease_ = std::max(fleets_ease_, price.ease);
}

void Easer::finish() {
  const double own_w = free_w(ease_, loop_ticks_);
  const double leverage =
      fleets_w_ > 0 ? leverage_ + own_w / (fleets_w_ + (1 - freedom_) * own_w) : 0;
  const double push = kEaseRate * (1 - std::min(leverage, kMostLeverage)) / loop_ticks_;
  ease_ = std::clamp(push > 0 ? ease_ * (1 + push) : ease_ / (1 - push), kLeastEase, 1.0);
  const double wanted = fleets_w_ > 0 ? std::max(fleets_ease_, kLeastKappaShare) : 1;
  const double most = 1 + kShareRate / loop_ticks_;
  kappa_share_ = std::clamp(wanted, kappa_share_ / most, kappa_share_ * most);
}

}  // namespace merit
