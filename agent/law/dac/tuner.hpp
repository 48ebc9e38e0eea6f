#pragma once

#include "agent/law/dac/damper.hpp"
#include "agent/law/dac/dynamics.hpp"
#include "agent/law/dac/kappa_schedule.hpp"
#include "agent/law/dac/pacer.hpp"
#include "agent/law/law.hpp"

namespace merit {

/// Chooses the step and gains of each tick. It only varies h, κ, ν₁ and ε, which may differ
/// between agents because none of them moves the rest point.
class Tuner {
 public:
  Tuner(const Algorithm& algorithm, const FleetBounds& own_bounds);

  void learn_shape(const IslandShape& shape);
  /// Takes in bounds that only ever widen. They matter only to negotiated gains.
  void negotiate(const FleetBounds& bounds);
  /// The scaled weight of all its configured links, in or out, whichever is more.
  void learn_degree(double degree);
  void hear_damping(double damping) { damper_.hear(damping); }
  /// `kappa_share` is what else has scaled κ in this step, and `q` was its quickness.
  void observe(const State& before, const State& after, double h, const LawTick& tick,
               const Pacer& pacer, double kappa_share, double q);
  /// A step that was left out, since the unit is at rest.
  void let_time_pass(double h);

  [[nodiscard]] bool adapts() const { return mode_ != GainMode::fixed; }
  [[nodiscard]] double h(double staleness_ticks) const;
  /// `listening_share` is the part of this unit's outgoing weight that counts.
  [[nodiscard]] Gains gains(double listening_share, double h) const;
  /// The share of the mismatch that a whole step corrects.
  [[nodiscard]] double g() const {
    const Gains now = gains(1, 1);
    return now.nu1 * now.nu2 / (now.alpha * now.beta);
  }
  /// How far the quick terms may be used, from 0 to 1.
  [[nodiscard]] double trust() const;
  /// On ν₁, for a unit whose light links could not bear the quick terms at the full gain.
  [[nodiscard]] double lightness_factor(double q) const { return 1 - q * (1 - lightness_factor_); }
  [[nodiscard]] double damping() const { return damper_.damping(); }
  [[nodiscard]] const Gains& base_gains() const { return gains_; }
  [[nodiscard]] double weight_scale() const { return weight_scale_; }

 private:
  static constexpr double kLongestStart = 3000;

  /// A start goes for speed. It lasts until the first fault, and for no more than so many steps.
  [[nodiscard]] bool is_starting() const { return steps_ < kLongestStart; }
  void note_round();
  /// On the rates at which κ adapts.
  [[nodiscard]] double schedule_pace(double base_g, double q) const;

  GainMode mode_;
  unsigned planned_depth_;
  double tick_s_;
  Gains gains_;
  double weight_scale_ = 1;
  double thinness_factor_ = 1;
  double lightness_factor_ = 1;
  double steps_ = 0;          ///< since the first round, while starting
  double recovery_left_ = 0;  ///< of the time after a fault in which the price must go gently
  KappaSchedule kappa_;
  Damper damper_;
  FleetBounds bounds_;
  double mean_range_mw_ = INFINITY;
};

}  // namespace merit
