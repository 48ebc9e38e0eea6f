#pragma once

#include <algorithm>

#include "agent/law/lines/line_news.hpp"

namespace merit {

/// Sets how readily one unit follows its price while lines bind, which never moves the rest point.
///
/// Lines' prices converge slowly where a few units answer most of them. So each unit slows down or
/// speeds up until its part in all the answers, its leverage, adds up to one.
class Easer {
 public:
  /// Call at each tick, and then add() for each line, and then finish().
  void begin(const Give& give, double loop_ticks);
  void add(double h, const LinePrice& price);
  void finish();
  /// A unit with far more κ than a neighbour would set the two ringing.
  void keep_near(double neighbours_kappa_share);

  /// w: the MW that the unit gives way for 1 $/MWh in so many ticks, less if it is at a limit.
  [[nodiscard]] double w(double loop_ticks) const {
    return freedom_ * free_w(std::min(ease_, kappa_share_), loop_ticks);
  }
  /// 0 for a unit that cannot move.
  [[nodiscard]] double shown_ease() const { return give_.mw_per_price > 0 ? freedom_ * ease_ : 0; }
  /// All units lower κ alike, so that the balance stays as quick as it was. The rest is drag.
  [[nodiscard]] Easing easing() const {
    return {kappa_share_, std::min(ease_ / kappa_share_, 1.0)};
  }

 private:
  [[nodiscard]] double free_w(double ease, double loop_ticks) const;

  Give give_;
  double loop_ticks_ = 1;
  double ease_ = 1;
  double kappa_share_ = 1;
  double freedom_ = 1;  ///< 1 while the unit can move; it fades once it cannot
  // Over the lines of this tick.
  double leverage_ = 0;
  double fleets_w_ = 0;
  double fleets_ease_ = 0;
};

}  // namespace merit
