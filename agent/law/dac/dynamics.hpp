#pragma once

#include <cmath>

#include "agent/model/gains.hpp"
#include "agent/model/generator.hpp"

// One step of dac+L∂, in the symbols of docs/algorithm.md.
namespace merit {

struct State {
  double p_mw = 0;
  double zeta = 0;
  double z = 0;
  double w = 0;
};

/// Sums over the links that count.
struct Neighbourhood {
  double d = 0;          ///< Σ aᵢⱼ: what this unit hears
  double s = 0;          ///< Σ aⱼᵢ: who listens to it
  double zeta = 0;       ///< Σ aᵢⱼ ζ̂ⱼ
  double z = 0;          ///< Σ aᵢⱼ ẑⱼ
  double w = 0;          ///< Σ aᵢⱼ ŵⱼ
  double carry = 0;      ///< ν₂ times the carry in MW
  double prompt = 0;     ///< the part of d whose news already answers this unit's last step
  bool has_news = true;  ///< false if all that it hears is overdue

  [[nodiscard]] double v(double own_w) const { return s * own_w - w - carry; }
  [[nodiscard]] bool is_connected() const { return d > 0 && s > 0; }
};

/// What lines and losses make of the fleet's price ζ at one unit:
/// its own price is ζ·delivery − toll − slope·(P − at_mw).
struct Tariff {
  double delivery = 1;
  double toll = 0;
  double slope = 0;
  double at_mw = 0;
  double reach = 0;  ///< by which ζ may pass the fleet's costs while some unit can still move
  double drag = 0;   ///< a free unit takes only 1/(1 + drag) of its step

  [[nodiscard]] double own_price(double zeta, double p_mw) const {
    return zeta * delivery - toll - slope * (p_mw - at_mw);
  }
  [[nodiscard]] double zeta(double own_price, double p_mw) const {
    return (own_price + toll + slope * (p_mw - at_mw)) / delivery;
  }
};

/// What the quick terms change in a step. With `z` the unit's own and the rest 0, they change
/// nothing.
struct Push {
  double z = 0;        ///< z̃
  double mu = 0;       ///< μ
  double unheard = 0;  ///< the part of Σ aᵢⱼ ζ̂ⱼ that the unit leaves out
};

inline constexpr Interval kAnyMove{-INFINITY, INFINITY};

/// No feasible load has such a price. `reach` is how far tolls may take it besides.
inline bool is_beyond_capacity(double zeta, const Gains& gains, double reach = 0) {
  return 2 * gains.epsilon * (std::abs(zeta) - reach) > 1;
}

State initial_state(const Generator& generator, double p_mw);

/// Needs `heard.is_connected()`. `load_mw` is ℓ. The change of P is kept within `moves_mw`.
/// `tariff` is null on one bus.
State step(const State& state, const Neighbourhood& heard, const Push& push, double load_mw,
           const Generator& generator, const Gains& gains, double h, Interval moves_mw = kAnyMove,
           const Tariff* tariff = nullptr);

/// With nobody to trade with, a unit moves straight towards the output that balances it.
State step_alone(const State& state, const Neighbourhood& heard, double load_mw,
                 const Generator& generator, const Gains& gains, double h);

}  // namespace merit
