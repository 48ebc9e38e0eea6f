#pragma once

namespace merit {

/// The last line of defence for stability: lowers this agent's ν₁ while z keeps ringing.
///
/// No rule for the gains suits every graph that failures can leave. But under a steady load z
/// must die away, so ringing that does not is the fleet's own, and less gain cures it.
class Damper {
 public:
  /// While `is_disturbed`, by a change of load or links, z has a reason to move.
  void observe(double z, double h, bool is_disturbed);
  [[nodiscard]] double factor() const { return factor_; }

 private:
  /// A stretch of time long enough to hold a few swings.
  struct Window {
    double peak = 0;
    double duration = 0;
    unsigned reversals = 0;
  };

  Window window_;
  double last_peak_ = 0;
  bool was_positive_ = false;
  double factor_ = 1;
};

}  // namespace merit
