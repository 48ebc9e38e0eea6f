#pragma once

#include <optional>

#include "agent/law/lines/line_news.hpp"
#include "agent/law/lines/swing_brake.hpp"

namespace merit {

/// Sets one line's price from its flow, in the symbols of docs/lines.md.
class Keeper {
 public:
  explicit Keeper(double tick_s);

  struct Sight {
    LineMeter meter;
    LineAnswer answer;       ///< of all the units that this one reaches
    double meter_ticks = 1;  ///< from a move of an output to its reading
    Give give;
  };

  /// Call once a tick.
  void step(const Sight& sight, LinePrice& price);

 private:
  /// Finds D, h̄ and G. Returns false while the answer cannot be trusted.
  bool survey(const Sight& sight, LinePrice& price);
  /// The flow once the units have done what they have decided, and have met the load.
  double coming_flow_mw(const Sight& sight, const LinePrice& price);
  /// It grows while v stands still away from 0.
  double urgency(double v, double rating_mw, const LinePrice& price);
  /// The last line of defence: lowers the gain while the price keeps swinging fast and far.
  void watch_for_ringing(double move, double most_move, double d);

  double washout_ticks_;
  std::uint32_t units_ = 0;
  double calm_ticks_ = 0;  ///< since that number last changed
  double crowd_ = 1;
  double lasting_mw_ = 0;  ///< the part of the coming flow that never comes
  double sign_ = 0;
  double v_ = 0;
  double peak_v_ = 0;
  double caution_ = 1;
  double swing_ = 0;  ///< of the price, since it last turned round
  double swing_ticks_ = 0;
  double quick_v_ = 0;
  double slow_v_ = 0;
  SwingBrake brake_;
};

}  // namespace merit
