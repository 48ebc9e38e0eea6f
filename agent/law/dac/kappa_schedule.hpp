#pragma once

#include "agent/law/dac/dynamics.hpp"

namespace merit {

/// Adapts one agent's κ, which never moves the rest point, to the two ways of being slow.
///
/// If the price moves but z does not, no unit is answering: the fleet is crossing a gap in the
/// merit order, and a smaller κ moves the price faster. If the output moves but the pull on it
/// does not ease, nearly tied units are trading, and a larger κ moves the output faster.
/// Either change stops as soon as it has an effect, so it cannot feed an oscillation for long.
class KappaSchedule {
 public:
  /// `kappa` is the base value, and `h` the step that led from `before` to `after`.
  /// The schedule slows down with `pace`, in case it is itself the cause of ringing.
  void observe(const State& before, const State& after, double kappa, double h, double pace,
               double least_factor);
  [[nodiscard]] double factor() const { return factor_; }

 private:
  /// Tells whether a quantity has stayed level for a while, by a quick and a slow average.
  class Plateau {
   public:
    bool observe(double value, double h);

   private:
    double quick_ = 0;
    double slow_ = 0;
    double duration_ = 0;
  };

  Plateau z_;
  Plateau pull_;
  double factor_ = 1;
};

}  // namespace merit
