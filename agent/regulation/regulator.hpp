#pragma once

#include "agent/law/law.hpp"
#include "agent/model/measurement.hpp"
#include "agent/regulation/ramp.hpp"
#include "agent/regulation/trim.hpp"

namespace merit {

/// Stands between any law and its machine. From the measurements it makes the law's limits and
/// the trim of its load, and from the law's wish the set-point.
///
/// A tick is integrate(), the law's step within window_mw(), and then follow().
class Regulator {
 public:
  explicit Regulator(const AgentSettings& settings);

  /// It stands until the next.
  void measure(const Measurement& measurement);
  void set_limits(const LimitChange& change);

  /// A unit that trades with nobody gives its share, since its price then says nothing.
  void integrate(const LawReading& law, std::optional<double> lone_share_mw);
  [[nodiscard]] Interval window_mw() const {
    return is_ramping() ? ramp_.window_mw(limits_mw_) : limits_mw_;
  }
  void follow(double wanted_mw, double staleness_ticks);
  [[nodiscard]] double setpoint_mw(double wanted_mw) const {
    if (ramp_.is_on()) return ramp_.setpoint_mw();
    return has_hard_limits_ ? limits_mw_.clamp(wanted_mw) : wanted_mw;
  }

  /// By how much the output has yet to move, for what the law wants.
  [[nodiscard]] double coming_mw(double wanted_mw) const;

  /// Whether the frequency now makes up for whatever the fleet lacks.
  [[nodiscard]] bool is_restoring() const { return has_feedback_ && measurement_.frequency_hz; }
  [[nodiscard]] bool paces() const { return ramp_.is_on(); }
  [[nodiscard]] const Measurement& measurement() const { return measurement_; }
  [[nodiscard]] const Trim& trim() const { return trim_; }
  Trim& trim() { return trim_; }

 private:
  [[nodiscard]] bool is_ramping() const { return ramp_.is_on() && !measurement_.is_settling; }
  void work_out_limits();

  Ramp ramp_;
  Interval limits_mw_;  ///< as they are now, for all that is known
  bool has_hard_limits_;
  bool has_feedback_;
  bool has_other_law_;
  bool is_pinned_ = false;
  bool has_heard_output_ = false;
  Trim trim_;
  Measurement measurement_;
  std::optional<double> first_available_mw_;
  Interval own_mw_;
  Interval asked_mw_;  ///< by the last `limits` event
  Machine machine_;
  double tick_s_;
};

}  // namespace merit
