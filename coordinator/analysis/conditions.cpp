#include "coordinator/analysis/conditions.hpp"

#include <algorithm>
#include <cmath>

namespace merit {
namespace {

/// The paper's (12) and (13): a lower bound on λ₂(L+Lᵀ) and an upper one on λmax(LᵀL).
std::pair<double, double> spectral_bounds(const Graph& graph) {
  const auto n = static_cast<double>(graph.size);
  const auto lightest = std::min_element(
      graph.links.begin(), graph.links.end(),
      [](const Link& one, const Link& other) { return one.weight < other.weight; });
  const double a_min = lightest != graph.links.end() ? lightest->weight : 0;
  const double d_max = graph.heaviest_degree();
  return {4 * a_min / (n * n), 4 * n * d_max * d_max};
}

}  // namespace

Condition penalty_condition(const std::vector<const Generator*>& generators, double load_mw,
                            double epsilon) {
  Interval capacity_mw;
  for (const Generator* generator : generators) capacity_mw += generator->limits_mw();
  load_mw = capacity_mw.clamp(load_mw);
  double steepest = 0;
  for (const Generator* generator : generators) {
    const Interval limits = generator->limits_mw();
    const double lowest_mw = limits.clamp(load_mw - (capacity_mw.high - limits.high));
    const double highest_mw = limits.clamp(load_mw - (capacity_mw.low - limits.low));
    steepest = std::max({steepest, std::abs(generator->cost().marginal(lowest_mw).high),
                         std::abs(generator->cost().marginal(highest_mw).low)});
  }
  return {epsilon, 1 / (2 * steepest)};
}

Condition spectral_condition(const Gains& gains, double lambda2, double lambda_max) {
  return {gains.nu1 / (gains.beta * gains.nu2 * lambda2) +
              gains.nu2 * gains.nu2 * lambda_max / (2 * gains.alpha),
          lambda2};
}

Condition distributed_condition(const Gains& gains, const Graph& graph) {
  const auto [lambda2, lambda_max] = spectral_bounds(graph);
  return spectral_condition(gains, lambda2, lambda_max);
}

Gains gains_meeting_distributed_condition(Gains gains, const Graph& graph) {
  const auto [lambda2, lambda_max] = spectral_bounds(graph);
  gains.nu2 = std::sqrt(gains.alpha * lambda2 / (2 * lambda_max));
  gains.nu1 = gains.beta * gains.nu2 * lambda2 * lambda2 / 4;
  return gains;
}

MismatchDecay::MismatchDecay(const Gains& gains) : alpha(gains.alpha), nu1(gains.nu1) {
  const double k = gains.nu1 * gains.nu2;
  const double r11 = (alpha * alpha + k + k * k) / (2 * alpha * k);
  const double r12 = 1 / (2 * k);
  const double r22 = (1 + k) / (2 * alpha * k);
  const double largest = (r11 + r22) / 2 + std::hypot((r11 - r22) / 2, r12);
  const double smallest = (r11 * r22 - r12 * r12) / largest;
  c1 = std::sqrt(largest / smallest);
  c2 = 1 / (2 * largest);
}

double MismatchDecay::ultimate_bound_mw(double d1, double d2) const {
  return c1 / c2 * (alpha * d1 + d2);
}

double MismatchDecay::recovery_time(double m1, double m2, double rho_mw) const {
  return std::max(std::log(c1 * (m1 + nu1 * m2) / rho_mw) / c2, 0.0);
}

}  // namespace merit
