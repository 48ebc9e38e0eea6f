#pragma once

#include <cstdint>

#include "agent/law/dac/dynamics.hpp"

namespace merit {

/// The quick terms of docs/algorithm.md. Each is local, is zero at rest, and is scaled by the
/// quickness q, which is 1 on fresh two-way links and falls to 0 with h.
class Quickener {
 public:
  explicit Quickener(const State& initial) : last_zeta_(initial.zeta) {}

  /// `d` is the weight that the unit hears, and `two_way_share` the part of its links that answer.
  void learn_links(double d, double two_way_share);

  /// `trust` is what else holds the unit back, from 1 down to 0.
  [[nodiscard]] double quickness(double h, double trust) const {
    const double h_cubed = h * h * h;
    return h_cubed * h_cubed * reciprocity_ * trust;
  }
  [[nodiscard]] double kappa_factor(double q) const { return 1 + q * (fullest_kappa_factor_ - 1); }
  [[nodiscard]] Push push(const State& state, const Neighbourhood& heard, double q) const;
  /// `slope` is the prox's ∂P/∂y in the step that led from `before` to `after`.
  void observe(const State& before, const State& after, double slope);

 private:
  /// How far ahead, in ticks, the unit looks at z. It is 0 unless z has been swinging.
  [[nodiscard]] double foresight_ticks() const;

  double reciprocity_ = 0;
  double fullest_kappa_factor_ = 1;
  double theta_ = 0;  ///< θ: how free the unit has lately been to move
  double last_zeta_;
  double last_z_ = 0;
  float swing_ticks_ = 0;  ///< since z changed its sign
  float last_swing_ticks_ = 0;
  std::uint16_t flips_ = 0;       ///< the steps in a row in which the price has turned
  std::uint16_t lazy_steps_ = 0;  ///< still to come
};

}  // namespace merit
