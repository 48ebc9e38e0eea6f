#pragma once

#include "agent/model/settings.hpp"

namespace merit {

/// u of docs/grid.md: what a unit adds to its load to bring the frequency back. Only the fleet's
/// sum matters, so the dispatch stays optimal.
class Trim {
 public:
  explicit Trim(const AgentSettings& settings);

  /// How the dispatch at this unit stands.
  struct Dispatch {
    bool is_at_most = false;  ///< more load would raise no output, or not sooner
    bool is_at_least = false;
    bool is_pinned = false;  ///< another law than dac+L∂ asks for an end of its ramp's window
    double lag_s = 0;        ///< the time constant with which it follows its load
    double horizon_s = 0;    ///< with which the set-point follows it
    double pending_mw = 0;   ///< that it has been asked for, and has yet to deliver
    double excess_mw = 0;    ///< that it is asked for beyond its limits, once all are at theirs
  };

  /// Call once a tick.
  void integrate(double frequency_hz, const Dispatch& dispatch);
  void add(double mw) { u_mw_ += mw; }
  void reset() { u_mw_ = share_ = 0; }

  [[nodiscard]] double mw() const { return u_mw_; }
  /// What the frequency has added, over Pmax. It is much the same at every unit.
  [[nodiscard]] double share() const { return share_; }

 private:
  double nominal_hz_;
  double restore_s_;
  double tick_s_;
  double full_pace_;  ///< a tick over `restore`
  double pmax_mw_;
  double share_per_hz_;  ///< 1/(R·f₀)
  bool is_bounded_;
  double share_ = 0;
  double u_mw_ = 0;
};

}  // namespace merit
