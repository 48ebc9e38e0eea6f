#pragma once

namespace merit {

/// Damps the slow swings of a line's price, which lines that pull at nearly the same units can keep
/// up for ever. It pulls the price towards its own recent mean, and so moves no rest point.
///
/// Only swings in which the line was stuck count. A price that follows faults or a load is left
/// free.
class SwingBrake {
 public:
  /// Call once a tick, with |μ|, a slow average of v, and D. Returns what to add to |μ|.
  double pull(double m, double v, double urgency, double d);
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
  double strength_ = 0;
  double mean_m_ = 0;
};

}  // namespace merit
