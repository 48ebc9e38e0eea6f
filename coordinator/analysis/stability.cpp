#include "coordinator/analysis/stability.hpp"

#include <algorithm>
#include <cmath>

#include "agent/law/dac/dynamics.hpp"
#include "agent/model/random.hpp"
#include "coordinator/analysis/optimum.hpp"

namespace merit {
namespace {

// A fleet that is only just stable rings for long, so this much more gain must be stable too.
constexpr double kGainMargin = 1.25;
constexpr double kLoweringFactor = 0.85;
constexpr double kLeastNu1 = 1.0 / 64;
// A window lasts this many times 1/g, which is longer than the slowest swing.
constexpr double kWindowTimeConstants = 12;
constexpr double kLongestWindowTicks = 2000;
constexpr int kMostWindows = 6;
constexpr double kRunawayMw = 1e4;
// While one small unit slowly takes up the load, z stays about level.
constexpr double kLevelFactor = 1.1;
constexpr double kJitter = 1e-3;
constexpr double kDiedOutShare = 1e-3;
// Prices times units: small fleets are checked at every price.
constexpr std::size_t kWorkBudget = 2000;

/// The unit as small deviations from its output at `price` see it: stuck, or with no limits.
Generator linearised(const Generator& generator, double price) {
  constexpr Interval kUnlimited{-1e100, 1e100};
  const Interval output = generator.output_at(price);
  const Interval limits = generator.limits_mw();
  if (output.width() > 0) return {Cost(Polynomial({0.0})), kUnlimited};
  const double curvature = generator.cost().curvature(output.low);
  if (output.low <= limits.low || output.low >= limits.high || curvature <= 0)
    return {Cost(Polynomial({0.0})), {}};
  return {Cost(Polynomial({0, 0, curvature / 2})), kUnlimited};
}

/// Raises the load of a fleet at rest by 1 MW, and runs the agents' own step until it is clear
/// whether z dies out. On an unbalanced graph it must not overshoot by as much again either.
bool is_stable(const std::vector<Generator>& generators, const Graph& graph, const Gains& gains,
               const std::vector<double>& loads_mw) {
  const std::vector<double> d = graph.heard_weights();
  const std::vector<double> s = graph.sent_weights();
  Random random(graph.size);
  std::vector<State> states(graph.size);
  // So that no mode is left out by symmetry.
  for (State& state : states) state.z = random.uniform(-kJitter, kJitter);
  std::vector<Neighbourhood> heard(graph.size);

  const double g = gains.nu1 * gains.nu2 / (gains.alpha * gains.beta);
  const auto ticks = static_cast<int>(std::min(kWindowTimeConstants / g, kLongestWindowTicks));
  // Only on an unbalanced graph does trading change the total, which can add to an overshoot.
  const double most_mw = graph.is_balanced() ? kRunawayMw : 2;
  double last_peak = INFINITY;
  for (int window = 1;; ++window) {
    double peak = 0;
    for (int tick = 0; tick < ticks; ++tick) {
      for (std::size_t unit = 0; unit < graph.size; ++unit) heard[unit] = {d[unit], s[unit]};
      for (const auto& [from, to, weight] : graph.links) {
        heard[to].zeta += weight * states[from].zeta;
        heard[to].z += weight * states[from].z;
        heard[to].w += weight * states[from].w;
      }
      double generation_mw = 0;
      for (std::size_t unit = 0; unit < graph.size; ++unit) {
        states[unit] = step(states[unit], heard[unit], {states[unit].z}, loads_mw[unit],
                            generators[unit], gains, 1);
        peak = std::max(peak, std::abs(states[unit].z));
        generation_mw += states[unit].p_mw;
      }
      if (generation_mw > most_mw) return false;
    }
    if (peak < kJitter * kDiedOutShare) return true;
    if (window == kMostWindows) return peak <= kLevelFactor * last_peak;
    last_peak = peak;
  }
}

/// One price for each set of units that can be free together, or an even sample of those.
std::vector<double> prices_to_check(const MeritOrder& order, std::size_t units) {
  const std::vector<double>& breakpoints = order.breakpoints();
  const std::size_t stride = 1 + 2 * breakpoints.size() * units / kWorkBudget;
  std::vector<double> prices;
  for (std::size_t place = stride / 2; place + 1 < 2 * breakpoints.size(); place += stride)
    prices.push_back((breakpoints[place / 2] + breakpoints[(place + 1) / 2]) / 2);
  return prices;
}

}  // namespace

double stable_nu1(const std::vector<const Generator*>& generators, const Graph& graph,
                  const Gains& gains, double load_mw, const std::vector<double>& load_shares) {
  if (graph.links.empty() || graph.missing_path()) return gains.nu1;
  const MeritOrder order(generators);
  std::vector<double> prices = prices_to_check(order, graph.size);
  prices.push_back(order.solve(load_mw).price);

  double nu1 = gains.nu1;
  Gains tried = gains;
  tried.epsilon = 1e-100;  // a stuck unit stays stuck
  std::vector<Generator> fleet(graph.size);
  for (const double price : prices) {
    std::transform(generators.begin(), generators.end(), fleet.begin(),
                   [&](const Generator* generator) { return linearised(*generator, price); });
    if (std::all_of(fleet.begin(), fleet.end(),
                    [](const Generator& one) { return one.limits_mw().width() == 0; }))
      continue;
    for (; nu1 > kLeastNu1; nu1 *= kLoweringFactor) {
      tried.nu1 = kGainMargin * nu1;
      if (is_stable(fleet, graph, tried, load_shares)) break;
    }
  }
  return nu1;
}

}  // namespace merit
