#pragma once

#include <cmath>

#include "agent/model/interval.hpp"

namespace merit {

/// Damps the slow swings of a line's price, which lines that pull at nearly the same units can keep
/// up for ever. It pulls the price towards its own recent mean, and so moves no rest point.
///
/// Only swings count in which the line was stuck, and which the load does not explain.
class SwingBrake {
 public:
  struct Moment {
    double m = 0;  ///< |μ|
    double v = 0;  ///< averaged over some loops
    double urgency = 1;
    double d = 1;
    double load_mw = 0;
  };

  /// Call once a tick. Returns what to add to |μ|.
  double pull(const Moment& now);
  /// 1, unless swings outlast the pull. They then come of a gain that is too high.
  [[nodiscard]] double gain_share() const;
  /// About how long a whole swing there and back takes; it fades to 0 once they have stopped.
  [[nodiscard]] double cycle_ticks() const;

 private:
  /// The price's way from one turning point to the next.
  struct Swing {
    double direction = 1;
    double origin = 0;
    double furthest = 0;
    double ticks = 0;  ///< since the origin
    double ticks_to_furthest = 0;
    double stuck_mw = 0;  ///< the largest |v| while the line was stuck
    Interval load_mw{INFINITY, -INFINITY};
  };

  void follow(double m, double d);
  void turn(double d);

  Swing swing_;
  double smooth_m_ = 0;
  // Of the last swing.
  double last_size_ = 0;
  double last_ticks_ = 1;
  double margin_ = 0;  ///< by which the price must come back for a turn; it fades
  // Of the last that counted.
  double counted_ticks_ = 1;
  double counted_mw_ = 0;

  double full_gain_mw_ = 0;  ///< `stuck_mw`, before the gain fell
  double strength_ = 0;
  double swings_ = 0;  ///< how many; like the strength it fades, but slowly
  double mean_m_ = 0;
};

}  // namespace merit
