#include "coordinator/analysis/grid_optimum.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <stdexcept>

#include "agent/model/line_terms.hpp"
#include "coordinator/analysis/chord_program.hpp"

namespace merit {
namespace {

constexpr std::size_t kLinesAddedAtOnce = 50;
constexpr double kOverloadedShare = 1e-8;
constexpr double kTiedShare = 1e-9;
constexpr double kFirstFineness = 0.25;
constexpr double kLastFineness = 1e-9;
constexpr double kRefinement = 0.4;
constexpr int kMostMends = 20;

}  // namespace

std::vector<double> LineOptimum::bus_prices(const PowerFlow& flow) const {
  std::vector<double> of_buses = flow.weighted_shift_factors(prices);
  for (std::size_t bus = 0; bus < of_buses.size(); ++bus) {
    const std::size_t island = flow.island_of_bus(bus);
    of_buses[bus] = island < island_prices.size() ? island_prices[island] - of_buses[bus] : NAN;
  }
  return of_buses;
}

GridOptimizer::GridOptimizer(const std::vector<const Generator*>& fleet, const LossMatrix* losses) {
  double dearest = 0;
  for (const Generator* generator : fleet)
    dearest = std::max(dearest, generator->marginal_range().magnitude());
  problem_.losses = losses;
  problem_.price_scale = dearest > 0 ? dearest : 1;
  problem_.dearest_line = kDearestLineRatio * problem_.price_scale;
}

double GridOptimizer::pose(const std::vector<const Generator*>& generators) {
  std::vector<GridProblem::Source>& sources = problem_.sources;
  sources.assign(generators.size(), {});
  std::vector<double> lows_mw;
  std::vector<double> highs_mw;
  for (std::size_t unit = 0; unit < generators.size(); ++unit) {
    if (const Generator* generator = generators[unit])
      sources[unit] = {&generator->cost(), generator->limits_mw()};
    if (flow_) sources[unit].island = flow_->island_of_bus(flow_->grid().unit_bus[unit]);
    lows_mw.push_back(sources[unit].limits_mw.low);
    highs_mw.push_back(sources[unit].limits_mw.high);
  }
  problem_.loads = {{0, load_mw_}};
  const std::size_t islands = flow_ ? flow_->islands() : 1;
  if (islands > 1) {
    problem_.loads[0] = 0;
    const std::vector<double> loads_mw = flow_->bus_loads_mw(load_mw_);
    for (std::size_t bus = 0; bus < loads_mw.size(); ++bus)
      problem_.loads[flow_->island_of_bus(bus)] += loads_mw[bus];
    problem_.loads.erase(problem_.loads.lower_bound(islands), problem_.loads.end());
  }

  // An island that cannot meet its load has all its units at the nearer limit.
  double shortfall_mw = 0;
  for (std::size_t island = 0; island < islands; ++island) {
    const Interval surplus_mw{problem_.surplus_mw(island, lows_mw),
                              problem_.surplus_mw(island, highs_mw)};
    const double round_off_mw = 1e-12 * std::abs(load_mw_);
    if (surplus_mw.low < -round_off_mw && surplus_mw.high > round_off_mw) continue;
    if (surplus_mw.distance_to(0) > round_off_mw) shortfall_mw -= surplus_mw.clamp(0.0);
    problem_.loads.erase(island);
    for (GridProblem::Source& source : sources) {
      const double mw = surplus_mw.middle() < 0 ? source.limits_mw.high : source.limits_mw.low;
      if (source.island == island) source.limits_mw = {mw, mw};
    }
  }
  return shortfall_mw;
}

void GridOptimizer::pose_lines() {
  base_flows_mw_ = flow_->flows_mw(std::vector<double>(problem_.sources.size()), load_mw_);
  for (auto& [line, limit] : problem_.limits) limit.base_mw = base_flows_mw_[line];
}

/// Moves the last solution with the limits that it rests on. False if that is no fair start.
bool GridOptimizer::follow_limits() {
  const auto is_of_island = [](const auto& one, const auto& other) {
    return one.first == other.first;
  };
  if (solved_sources_.empty() ||
      !std::equal(problem_.loads.begin(), problem_.loads.end(), solution_.lambda.begin(),
                  solution_.lambda.end(), is_of_island))
    return false;
  for (std::size_t unit = 0; unit < solved_sources_.size(); ++unit) {
    const Interval before = solved_sources_[unit].limits_mw;
    const Interval now = problem_.sources[unit].limits_mw;
    if (problem_.sources[unit].cost != solved_sources_[unit].cost) return false;
    if (now == before) continue;
    double& p_mw = solution_.p_mw[unit];
    if (const auto free = solution_.free_mw.find(unit); free != solution_.free_mw.end()) {
      free->second = now.clamp(free->second);
      if (free->second.width() == 0) return false;
    } else {
      p_mw = now.clamp(p_mw == before.high ? now.high : p_mw == before.low ? now.low : p_mw);
    }
  }
  return true;
}

bool GridOptimizer::find_overloads() {
  if (!flow_) return false;
  lines_.flows_mw = flow_->flows_mw(solution_.p_mw, load_mw_);
  const std::vector<Line>& lines = flow_->grid().lines;
  std::vector<std::pair<double, std::size_t>> overloads;
  bool is_any = false;
  for (std::size_t line = 0; line < lines.size(); ++line) {
    const double overload = overload_of(lines[line], lines_.flows_mw[line]);
    if (overload <= kOverloadedShare || solution_.mu.contains(line)) continue;
    is_any = true;
    if (!problem_.limits.contains(line)) overloads.emplace_back(overload, line);
  }
  std::sort(overloads.begin(), overloads.end(), std::greater());
  overloads.resize(std::min(overloads.size(), kLinesAddedAtOnce));
  for (const auto& [overload, line] : overloads)
    problem_.limits[line] = {flow_->shift_factors(line), base_flows_mw_[line],
                             lines[line].rating_mw};
  return is_any;
}

void GridOptimizer::solve_afresh() {
  solution_.p_mw.resize(problem_.sources.size());
  bool is_linear = problem_.losses == nullptr;
  for (std::size_t unit = 0; unit < problem_.sources.size(); ++unit) {
    solution_.p_mw[unit] = problem_.sources[unit].limits_mw.clamp(solution_.p_mw[unit]);
    is_linear = is_linear && problem_.sources[unit].is_flat();
  }
  for (double fineness = kFirstFineness;;) {
    solution_ = solve_by_chords(problem_, solution_, fineness);
    const std::size_t known_lines = problem_.limits.size();
    polisher_.forget();
    GridSolution polished = solution_;
    // At high prices the chords creep towards the optimum with losses, however fine they are.
    const bool is_polished =
        polisher_.polish(problem_, polished, problem_.losses != nullptr ? kMostMends : 0);
    if (is_polished) std::swap(solution_, polished);
    const bool is_overloaded = find_overloads();
    if (problem_.limits.size() > known_lines) continue;
    if (is_polished && !is_overloaded) return;
    // Where prices or outputs are not unique the equations may be singular, and the chords decide.
    if (is_linear || fineness < kLastFineness) {
      if (is_polished) solution_ = std::move(polished);
      find_overloads();
      return;
    }
    fineness *= kRefinement;
  }
}

void GridOptimizer::read_prices() {
  lines_.prices = solution_.mu;
  std::erase_if(lines_.prices, [&](const auto& entry) {
    return std::abs(entry.second) <= kTiedShare * problem_.price_scale;
  });
  lines_.island_prices.assign(flow_ ? flow_->islands() : 1, NAN);
  for (const auto& [island, price] : solution_.lambda) lines_.island_prices[island] = price;
}

Interval GridOptimizer::range_mw_of(std::size_t unit, double price) {
  const GridProblem::Source& source = problem_.sources[unit];
  const double p_mw = solution_.p_mw[unit];
  if (!source.is_flat() || problem_.losses != nullptr || source.limits_mw.width() == 0)
    return {p_mw, p_mw};
  const double margin = kTiedShare * problem_.price_scale;
  Interval range_mw{source.cost->output_at(price - margin, source.limits_mw).low,
                    source.cost->output_at(price + margin, source.limits_mw).high};
  range_mw.include(p_mw);
  if (range_mw.width() > 0 && !solution_.free_mw.contains(unit)) lines_.is_unique = false;
  return range_mw;
}

std::vector<double> GridOptimizer::unit_prices() const {
  std::vector<double> prices;
  for (std::size_t unit = 0; unit < problem_.sources.size(); ++unit)
    prices.push_back(solution_.lambda.contains(problem_.sources[unit].island)
                         ? solution_.price_at(unit, problem_)
                         : NAN);
  return prices;
}

Optimum GridOptimizer::solve(const std::vector<const Generator*>& generators, double load_mw,
                             const std::shared_ptr<const PowerFlow>& flow) {
  load_mw_ = load_mw;
  if (flow != flow_) {
    flow_ = flow;
    problem_.limits.clear();
    solved_sources_.clear();
  }
  Optimum optimum{.shortfall_mw = pose(generators)};
  if (flow_) pose_lines();
  if (!follow_limits() || !polisher_.polish(problem_, solution_) || find_overloads())
    solve_afresh();
  solved_sources_ = problem_.sources;
  read_prices();

  // A line that is held at no price could as well have room.
  lines_.is_unique =
      std::all_of(solution_.held.begin(), solution_.held.end(),
                  [&](const auto& entry) { return lines_.prices.contains(entry.first); });
  Interval marginals{INFINITY, -INFINITY};
  for (std::size_t unit = 0; unit < generators.size(); ++unit) {
    if (generators[unit] == nullptr) continue;
    const double p_mw = solution_.p_mw[unit];
    optimum.p_mw.push_back(p_mw);
    optimum.ranges_mw.push_back(range_mw_of(unit, solution_.price_at(unit, problem_)));
    optimum.generation_mw += p_mw;
    optimum.cost += generators[unit]->cost()(p_mw);
    marginals.include(generators[unit]->marginal_range().low);
    marginals.include(generators[unit]->marginal_range().high);
  }
  for (std::size_t i = 0; lines_.is_unique && i < optimum.p_mw.size(); ++i)
    optimum.ranges_mw[i] = {optimum.p_mw[i], optimum.p_mw[i]};
  if (!solution_.lambda.empty()) {
    optimum.price = solution_.lambda.begin()->second;
  } else if (!optimum.p_mw.empty()) {
    optimum.price = optimum.shortfall_mw < 0 ? marginals.low : marginals.high;
  }
  return optimum;
}

}  // namespace merit
