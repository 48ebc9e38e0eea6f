#include "coordinator/analysis/optimum.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace merit {
namespace {

/// The outputs at `price`. A slope that was worked out from two points is off by round-off, which
/// must not break its tie with another unit's.
Interval tied_output_mw(const Generator& generator, double price) {
  constexpr double kRoundOffShare = 1e-12;
  const Cost& cost = generator.cost();
  if (!cost.is_piecewise() && cost.curvature(generator.limits_mw().middle()) != 0)
    return generator.output_at(price);
  const double margin = kRoundOffShare * std::abs(price);
  return {generator.output_at(price - margin).low, generator.output_at(price + margin).high};
}

}  // namespace

MeritOrder::MeritOrder(std::vector<const Generator*> generators)
    : generators_(std::move(generators)) {
  constexpr double kRoundOff = 1e-13;
  for (const Generator* generator : generators_) {
    const Interval limits = generator->limits_mw();
    capacity_mw_ += limits;
    tolerance_mw_ += kRoundOff * (std::abs(limits.low) + std::abs(limits.high));
    if (limits.width() == 0) continue;
    const Interval marginals = generator->marginal_range();
    breakpoints_.insert(breakpoints_.end(), {marginals.low, marginals.high});
    for (const double slope : generator->cost().segment_slopes())
      breakpoints_.push_back(marginals.clamp(slope));
  }
  std::sort(breakpoints_.begin(), breakpoints_.end());
  breakpoints_.erase(std::unique(breakpoints_.begin(), breakpoints_.end()), breakpoints_.end());
}

Interval MeritOrder::supply_mw(double price) const {
  Interval total;
  for (const Generator* generator : generators_) total += generator->output_at(price);
  return total;
}

/// Supply is continuous between breakpoints, and for quadratic costs a straight line.
double MeritOrder::price_between(Interval prices, double load_mw) const {
  const double from_mw = supply_mw(prices.low).high;
  const double to_mw = supply_mw(prices.high).low;
  const double guess = std::lerp(prices.low, prices.high, (load_mw - from_mw) / (to_mw - from_mw));
  if (supply_mw(guess).distance_to(load_mw) <= 1000 * tolerance_mw_) return guess;
  return root_of(prices, [&](double price) { return supply_mw(price).clamp(load_mw) - load_mw; });
}

Interval MeritOrder::clearing_prices(double load_mw) const {
  if (breakpoints_.empty()) return {};
  const auto first = std::partition_point(
      breakpoints_.begin(), breakpoints_.end() - 1,
      [&](double price) { return supply_mw(price).high < load_mw - tolerance_mw_; });
  const auto clears = [&](double price) { return supply_mw(price).low <= load_mw + tolerance_mw_; };
  if (first != breakpoints_.begin() && !clears(*first)) {
    const double price = price_between({*(first - 1), *first}, load_mw);
    return {price, price};
  }
  auto last = first;
  while (last + 1 != breakpoints_.end() && clears(*(last + 1))) ++last;
  return {*first, *last};
}

Optimum MeritOrder::solve(double load_mw) const {
  Optimum optimum;
  optimum.generation_mw = capacity_mw_.clamp(load_mw);
  if (capacity_mw_.distance_to(load_mw) > tolerance_mw_)
    optimum.shortfall_mw = load_mw - optimum.generation_mw;
  optimum.price = clearing_prices(optimum.generation_mw).middle();

  // Tied units share what is left over, and each could take as much of it as the others allow.
  Interval supply;
  for (const Generator* generator : generators_)
    supply += tied_output_mw(*generator, optimum.price);
  const double above_low_mw = std::clamp(optimum.generation_mw - supply.low, 0.0, supply.width());
  const double below_high_mw = supply.width() - above_low_mw;
  optimum.p_mw.reserve(generators_.size());
  optimum.ranges_mw.reserve(generators_.size());
  for (const Generator* generator : generators_) {
    const Interval own = tied_output_mw(*generator, optimum.price);
    const double p_mw = own.width() > 0 ? own.low + above_low_mw * own.width() /
                                                        std::max(supply.width(), own.width())
                                        : own.low;
    optimum.p_mw.push_back(p_mw);
    optimum.ranges_mw.push_back({std::min(std::max(own.low, own.high - below_high_mw), p_mw),
                                 std::max(std::min(own.high, own.low + above_low_mw), p_mw)});
    optimum.cost += generator->cost()(p_mw);
  }
  return optimum;
}

Optimum MeritOrder::solve_with_losses(double load_mw) const {
  // Readers keep marginal losses within a half, so each round at least halves the error.
  constexpr int kMostRounds = 100;
  Optimum optimum;
  double losses_mw = 0;
  for (int round = 0; round < kMostRounds; ++round) {
    optimum = solve(load_mw + losses_mw);
    const double before_mw = std::exchange(losses_mw, 0);
    for (std::size_t i = 0; i < generators_.size(); ++i)
      losses_mw += generators_[i]->loss_mw()(optimum.p_mw[i]);
    if (std::abs(losses_mw - before_mw) <= tolerance_mw_) break;
  }
  return optimum;
}

}  // namespace merit
