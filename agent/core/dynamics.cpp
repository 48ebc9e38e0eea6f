#include "agent/core/dynamics.hpp"

namespace merit {

State initial_state(const Generator& generator, double p_mw) {
  const Interval marginal = generator.cost().marginal(generator.limits_mw().clamp(p_mw));
  return {.p_mw = p_mw, .zeta = marginal.middle()};
}

State step(const State& state, const Neighbourhood& heard, double load_mw,
           const Generator& generator, const Gains& gains, double h) {
  const auto& [nu1, nu2, alpha, beta, epsilon, kappa] = gains;
  const double y = state.p_mw + h * (kappa * heard.zeta + nu1 * state.z);
  const auto [p_mw, zeta] = generator.prox(y, h * kappa * heard.d, 1 / epsilon);
  const double z = (state.z + h * (beta * heard.z - heard.v(state.w) + nu2 * (load_mw - p_mw))) /
                   (1 + h * (alpha + beta * heard.s) + h * h * alpha * beta * heard.s);
  return {.p_mw = p_mw, .zeta = zeta, .z = z, .w = state.w + h * alpha * beta * z};
}

State step_alone(const State& state, const Neighbourhood& heard, double load_mw,
                 const Generator& generator, const Gains& gains, double h) {
  const double balance_mw = generator.limits_mw().clamp(load_mw - heard.v(state.w) / gains.nu2);
  const double rate = h * gains.nu1 * gains.nu2 / gains.alpha;
  State next = initial_state(generator, (state.p_mw + rate * balance_mw) / (1 + rate));
  next.w = state.w;
  return next;
}

}  // namespace merit
