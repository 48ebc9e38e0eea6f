#pragma once

#include <algorithm>
#include <cstdint>

#include "agent/model/gains.hpp"
#include "agent/model/island_shape.hpp"

namespace merit {

/// Lets the effect of a unit's coming or going into the dynamics as a ramp, not as a step.
///
/// Where few units can move, the fleet overshoots a step by half or more, and a unit that came and
/// went in time with that swing would pump it up. The ramp is local to one unit, is no larger than
/// what came or went, and changes no share.
class Pacer {
 public:
  explicit Pacer(const FleetBounds& own_bounds) { learn_bounds(own_bounds); }

  /// How things stand before a step.
  struct Situation {
    bool is_connected = false;  ///< it has links in and out
    double p_mw = 0;
    double share_mw = 0;
    double fleet_load_mw = 0;
    double shortfall_mw = 0;  ///< of the island for each of its units, by the neighbours' z
    double g = 0;             ///< the part of a mismatch that the step corrects
  };

  struct Pace {
    double deferred_mw = 0;  ///< the part of the share that the dynamics do not see yet
    Interval moves_mw;       ///< by which P may change in this step
  };

  void learn_bounds(const FleetBounds& bounds) { widest_range_mw_ = bounds.widest_range_mw; }
  /// Several units with no links at first means that the fleet starts together.
  void learn_shape(const IslandShape& shape);
  /// So does being held, even for a unit whose first round finds the others' links in use.
  void note_common_start() { stage_ = Stage::held; }
  void note_jump(double mw) { deferred_mw_ += mw; }
  /// A joiner's share means nothing until its first round.
  void note_joining() { deferred_mw_ = 0; }
  Pace pace(const Situation& now);
  /// The MW a step at which a ramp goes.
  [[nodiscard]] double rate_mw(double fleet_load_mw, double g) const;
  /// Whether pace() would do nothing for a unit that has links in and out.
  [[nodiscard]] bool is_idle() const {
    return stage_ == Stage::trading && deferred_mw_ == 0 && !awaits_joiner();
  }
  /// Whether a unit that came with the last round may still be climbing.
  [[nodiscard]] bool awaits_joiner() const { return joiners_climb_mw_ > 0; }
  /// How far the quick terms may be used, from 0 to 1. Quick units would give up several times the
  /// MW that a joiner takes on with its plain κ.
  [[nodiscard]] double trust() const {
    return awaits_joiner() ? std::max(1 - joiners_climb_mw_ / widest_range_mw_, 0.0) : 1;
  }
  [[nodiscard]] bool is_busy() const { return deferred_mw_ != 0 || stage_ == Stage::ramping; }
  [[nodiscard]] double widest_range_mw() const { return widest_range_mw_; }
  void note_move(double mw, const Pace& pace);

 private:
  enum class Stage : std::uint8_t {
    unknown,   ///< no round has told yet whether there is a running fleet
    held,      ///< until all have linked up
    starting,  ///< with all the others, at full speed
    apart,     ///< from a running fleet
    ramping,
    trading,
  };

  void follow_links(const Situation& now);

  Stage stage_ = Stage::unknown;
  std::uint32_t units_ = 1;
  double widest_range_mw_ = 0;
  double deferred_mw_ = 0;
  double joiners_climb_mw_ = 0;
};

}  // namespace merit
