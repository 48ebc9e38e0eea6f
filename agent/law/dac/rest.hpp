#pragma once

#include <cstdint>

#include "agent/law/dac/dynamics.hpp"

namespace merit {

/// Tells when a unit's steps have come down to round-off. From then on it takes none, so that it
/// has nothing new to say, until its load or what it hears has changed.
class Rest {
 public:
  /// What a step starts from, beside the unit's own state.
  struct Inputs {
    const Neighbourhood& heard;
    double load_mw;
    const Gains& gains;
  };

  /// Call before each step. Returns true if the step is to be left out.
  bool goes_on(const Inputs& now);
  /// Call after each step, with its h and κ. `range_mw` is that of the fleet's widest unit.
  void observe(const State& before, const State& after, double h, double kappa, const Inputs& now,
               double range_mw);
  void end() { still_steps_ = 0; }
  [[nodiscard]] bool is_on() const { return still_steps_ >= patience_steps_; }

 private:
  static constexpr std::uint32_t kLeastPatienceSteps = 20;

  std::uint32_t still_steps_ = 0;
  std::uint32_t patience_steps_ = kLeastPatienceSteps;
  // As the rest began.
  double slack_mw_ = 0;
  double zeta_ = 0;
  double z_ = 0;
  double w_ = 0;
  double load_mw_ = 0;
};

}  // namespace merit
