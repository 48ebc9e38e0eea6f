#include "agent/law/lines/easer.hpp"

#include <cmath>

#include "agent/law/lines/knob.hpp"

namespace merit {
namespace {

// Rates are for each round trip of a price.
const double kEaseRate = knob("SR", 0.2);
const double kEaseRateUp = knob("SU", 0.2);
const double kShareRate = knob("KR", 0.5);
const double kFadeRate = knob("FADE", 0.7);
const double kLeastEase = knob("SMIN", 1e-4);
const double kMostEase = knob("SMAX", 1);
const double kLeastKappaShare = knob("KMIN", 1e-3);
const double kLeastFreedom = knob("FLOOR", 1e-3);
const double kMostLeverage = knob("CLIP", 4);

}  // namespace

double Easer::free_w(double loop_ticks) const {
  const double w = give_.mw_per_price * std::min(ease_, kappa_share_) * loop_ticks;
  return w / (1 + w * give_.curvature);
}

void Easer::begin(const Give& give, double loop_ticks) {
  give_ = give;
  loop_ticks_ = loop_ticks;
  freedom_ = give.is_free ? 1 : std::max(freedom_ * (1 - kFadeRate / loop_ticks), kLeastFreedom);
  leverage_ = fleets_w_ = fleets_ease_ = 0;
}

void Easer::add(double h, const LinePrice& price) {
  if (price.g == 0) return;
  leverage_ += price.urgency * (h - price.centre) * (h - price.centre) / price.g;
  fleets_w_ = std::max(fleets_w_, price.w);
  fleets_ease_ = std::max(fleets_ease_, price.ease);
}

void Easer::finish() {
  // A unit at a limit counts as if it were free, so that it does not bolt when it is.
  const double eased_w = give_.mw_per_price * ease_ * loop_ticks_;
  const double leverage =
      fleets_w_ > 0 ? eased_w / (1 + eased_w * give_.curvature) * (leverage_ + 1 / fleets_w_) : 0;
  const double push = (leverage < 1 ? kEaseRateUp : kEaseRate) * (1 - std::min(leverage, kMostLeverage)) / loop_ticks_;
  ease_ = std::clamp(push > 0 ? ease_ * (1 + push) : ease_ / (1 - push), kLeastEase, kMostEase);
  const double wanted = fleets_w_ > 0 ? std::max(fleets_ease_, kLeastKappaShare) : 1;
  const double most = 1 + kShareRate / loop_ticks_;
  kappa_share_ = std::clamp(wanted, kappa_share_ / most, kappa_share_ * most);
}

}  // namespace merit
