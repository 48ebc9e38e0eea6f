#pragma once

#include "agent/core/damper.hpp"
#include "agent/core/dynamics.hpp"
#include "agent/core/kappa_schedule.hpp"
#include "agent/core/message.hpp"
#include "agent/core/settings.hpp"

namespace merit {

/// Chooses the step and gains of each tick. It only varies h, κ, ν₁ and ε, which may differ
/// between agents because none of them moves the rest point.
class Tuner {
 public:
  Tuner(const Algorithm& algorithm, const FleetBounds& own_bounds);

  /// Takes in what a roll call found out about the fleet.
  void conclude(const RollCallView& view);
  /// Takes in bounds that only ever widen. They matter only to negotiated gains.
  void negotiate(const FleetBounds& bounds);
  void observe(const State& before, const State& after, double h, bool is_disturbed);

  [[nodiscard]] double h(double staleness_ticks) const;
  /// `listening_share` is the part of this unit's outgoing weight that counts.
  [[nodiscard]] Gains gains(double listening_share) const;
  [[nodiscard]] const Gains& base_gains() const { return gains_; }
  [[nodiscard]] double weight_scale() const { return weight_scale_; }
  /// The same throughout an island, so that carries which cancel keep cancelling.
  [[nodiscard]] double fade_ticks() const;

 private:
  Algorithm algorithm_;
  Gains gains_;
  double weight_scale_ = 1;
  double thinness_factor_ = 1;
  double delay_ticks_ = 0;
  KappaSchedule kappa_;
  Damper damper_;
};

}  // namespace merit
