#include "agent/law/dac/dynamics.hpp"

#include <algorithm>

namespace merit {
namespace {

/// The tariff is a parabola beside the cost, so it only moves and shortens the prox. The penalty
/// grows, so that no unit passes its limits while another has room, whatever their tolls.
double prox_mw(const Generator& generator, double p_mw, double y, double t, double penalty,
               const Tariff& tariff) {
  t /= tariff.delivery;
  const double shrink = 1 / (1 + tariff.drag + t * tariff.slope);
  return generator
      .prox(shrink * (y + tariff.drag * p_mw - t * (tariff.toll - tariff.slope * tariff.at_mw)),
            shrink * t,
            (penalty + tariff.reach) * std::max(tariff.delivery, 1.0) + std::abs(tariff.toll))
      .p_mw;
}

}  // namespace

State initial_state(const Generator& generator, double p_mw) {
  const Interval marginal = generator.cost().marginal(generator.limits_mw().clamp(p_mw));
  return {.p_mw = p_mw, .zeta = marginal.middle()};
}

State step(const State& state, const Neighbourhood& heard, const Push& push, double load_mw,
           const Generator& generator, const Gains& gains, double h, Interval moves_mw,
           const Tariff* tariff) {
  const auto& [nu1, nu2, alpha, beta, epsilon, kappa] = gains;
  const double y = state.p_mw + h * (kappa * (heard.zeta - push.unheard) + nu1 * push.z);
  const double t = h * kappa * heard.d * (1 - push.mu);
  const double wanted_mw = tariff == nullptr
                               ? generator.prox(y, t, 1 / epsilon).p_mw
                               : prox_mw(generator, state.p_mw, y, t, 1 / epsilon, *tariff);
  const double p_mw = std::clamp(wanted_mw, state.p_mw + moves_mw.low, state.p_mw + moves_mw.high);
  const double zeta = (y - p_mw) / t;
  const double z = (state.z + h * (beta * heard.z - heard.v(state.w) + nu2 * (load_mw - p_mw))) /
                   (1 + h * (alpha + beta * heard.s) + h * h * alpha * beta * heard.s);
  return {.p_mw = p_mw, .zeta = zeta, .z = z, .w = state.w + h * alpha * beta * z};
}

State step_alone(const State& state, const Neighbourhood& heard, double load_mw,
                 const Generator& generator, const Gains& gains, double h) {
  const double balance_mw = generator.limits_mw().clamp(load_mw - heard.v(state.w) / gains.nu2);
  const double rate = h * gains.nu1 * gains.nu2 / gains.alpha;
  const double p_mw = (state.p_mw + rate * balance_mw) / (1 + rate);

  // On or beside a limit the fleet's price is still a subgradient. Keeping it spares listeners,
  // and the links that return, a jolt.
  const Interval limits = generator.limits_mw();
  const double near_mw = 1e-4 * limits.width() + 1e-12 * std::abs(p_mw);
  const double price = std::clamp(state.zeta, generator.marginal_range().low - 1 / gains.epsilon,
                                  generator.marginal_range().high + 1 / gains.epsilon);
  Interval prices{generator.cost().marginal(limits.clamp(p_mw - near_mw)).low,
                  generator.cost().marginal(limits.clamp(p_mw + near_mw)).high};
  if (p_mw - near_mw <= limits.low) prices.low = std::min(prices.low, price);
  if (p_mw + near_mw >= limits.high) prices.high = std::max(prices.high, price);
  return {.p_mw = p_mw, .zeta = std::min(std::max(price, prices.low), prices.high), .w = state.w};
}

}  // namespace merit
