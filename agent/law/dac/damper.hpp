#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>

#include "agent/model/interval.hpp"

namespace merit {

/// The last line of defence for stability: lowers this agent's ν₁ while z keeps ringing.
///
/// No rule for the gains suits every graph that failures can leave. But a stable fleet's z is no
/// larger than the load's movement explains, so ringing beyond that is the fleet's own, and less
/// gain cures it.
class Damper {
 public:
  /// `drive` is the load, in units of z. While `is_disturbed`, z has another reason to move.
  void observe(double z, double drive, double h, bool is_disturbed);
  /// The island's links. With more than it had when it last rang, the full gain is tried again.
  void learn_links(std::uint32_t links);
  /// Units far from the ringing hardly feel it, yet their gain feeds it. So until the next
  /// observe(), this unit's factor is at most twice that of a neighbour with this damping().
  void hear(double damping) { heard_damping_ = std::max(heard_damping_, damping); }
  [[nodiscard]] double factor() const { return std::min(factor_, neighbours_factor_); }
  /// 0 at the full gain.
  [[nodiscard]] double damping() const { return 1 - factor(); }

 private:
  /// A stretch of time long enough to hold a few swings.
  struct Window {
    Interval z;
    double duration = 0;
    double area = 0;  ///< under z
    double absolute_area = 0;
    unsigned reversals = 0;
    double lowest_drive = std::numeric_limits<double>::infinity();
    double highest_drive = -std::numeric_limits<double>::infinity();

    void add(double new_z, double drive, double h);
    /// How far z went both ways. An offset that lasts is no ringing.
    [[nodiscard]] double peak() const { return std::min(z.high, -z.low); }
  };

  void judge_window(double round_off);

  Window window_;
  Window last_window_;
  double stretch_ = 1;  ///< of the shortest window
  bool was_positive_ = false;
  double factor_ = 1;
  double neighbours_factor_ = 1;
  double heard_damping_ = 0;
  std::uint32_t links_ = 0;
  std::uint32_t ringing_links_ = 0;
};

}  // namespace merit
