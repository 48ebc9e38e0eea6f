#include "coordinator/analysis/polisher.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace merit {
namespace {

constexpr int kMostNewtonSteps = 12;
constexpr int kStepsOnOldFactors = 3;
constexpr double kSolvedShare = 1e-11;
constexpr double kAcceptedShare = 1e-9;

double scale_mw_of(const GridProblem& problem) {
  double largest_mw = 0;
  for (const GridProblem::Source& source : problem.sources)
    largest_mw = std::max(largest_mw, source.limits_mw.magnitude());
  return largest_mw;
}

/// Equations and unknowns are in this order: free units, islands, held lines.
std::vector<double> residuals_of(const GridProblem& problem, const GridSolution& solution) {
  std::vector<double> residuals;
  for (const auto& [unit, span_mw] : solution.free_mw) {
    const GridProblem::Source& source = problem.sources[unit];
    const double at_mw = source.is_flat() ? span_mw.middle() : solution.p_mw[unit];
    residuals.push_back(source.cost->marginal(at_mw).low - solution.price_at(unit, problem));
  }
  for (const auto& [island, price] : solution.lambda)
    residuals.push_back(problem.surplus_mw(island, solution.p_mw));
  for (const auto& [line, sign] : solution.held) {
    const GridProblem::Limit& limit = problem.limits.at(line);
    residuals.push_back(limit.flow_mw(solution.p_mw) - sign * limit.rating_mw);
  }
  return residuals;
}

std::vector<SparseSolver::Entry> jacobian_of(const GridProblem& problem,
                                             const GridSolution& solution) {
  std::vector<SparseSolver::Entry> entries;
  std::size_t row = 0;
  for (const auto& [unit, span_mw] : solution.free_mw) {
    const GridProblem::Source& source = problem.sources[unit];
    entries.push_back({row, row, source.cost->curvature(solution.p_mw[unit])});
    std::size_t column = 0;
    for (const auto& [other, other_span_mw] : solution.free_mw) {
      if (problem.losses == nullptr) break;
      entries.push_back(
          {row, column++, 2 * solution.lambda.at(source.island) * problem.losses->b[unit][other]});
    }
    column = solution.free_mw.size();
    for (const auto& [island, price] : solution.lambda) {
      const double delivery = problem.delivery(unit, solution.p_mw);
      if (island == source.island)
        entries.insert(entries.end(), {{row, column, -delivery}, {column, row, delivery}});
      ++column;
    }
    for (const auto& [line, sign] : solution.held) {
      const double h = problem.limits.at(line).h[unit];
      entries.insert(entries.end(), {{row, column, h}, {column, row, h}});
      ++column;
    }
    ++row;
  }
  return entries;
}

void step_back(const std::vector<double>& step, GridSolution& solution) {
  auto next = step.begin();
  for (const auto& [unit, span_mw] : solution.free_mw) solution.p_mw[unit] -= *next++;
  for (auto& [island, price] : solution.lambda) price -= *next++;
  for (const auto& [line, sign] : solution.held) solution.mu[line] -= *next++;
}

/// The prices at which a unit would stay at `p_mw`.
Interval prices_that_hold(const GridProblem::Source& source, double p_mw) {
  Interval prices{-INFINITY, INFINITY};
  if (p_mw > source.limits_mw.low) prices.low = source.cost->marginal(p_mw).low;
  if (p_mw < source.limits_mw.high) prices.high = source.cost->marginal(p_mw).high;
  return prices;
}

/// Pins the first unit that has left its stretch, or frees the first that its price would move.
/// Returns whether there was one.
bool mend_a_unit(const GridProblem& problem, GridSolution& solution) {
  const double slack_mw = kAcceptedShare * scale_mw_of(problem);
  for (std::size_t unit = 0; unit < problem.sources.size(); ++unit) {
    const GridProblem::Source& source = problem.sources[unit];
    double& p_mw = solution.p_mw[unit];
    if (const auto free = solution.free_mw.find(unit); free != solution.free_mw.end()) {
      if (free->second.distance_to(p_mw) <= slack_mw) continue;
      p_mw = free->second.clamp(p_mw);
      solution.free_mw.erase(free);
      return true;
    }
    if (source.limits_mw.width() == 0) continue;
    const Interval holding = prices_that_hold(source, p_mw);
    const double price = solution.price_at(unit, problem);
    if (holding.distance_to(price) <= kAcceptedShare * problem.price_scale) continue;
    solution.free_mw[unit] =
        source.smooth_span_mw(std::nextafter(p_mw, price > holding.high ? INFINITY : -INFINITY));
    return true;
  }
  return false;
}

/// Likewise lets go of a line whose price is out of range, or holds one that is on the wrong side
/// of its rating.
bool mend_a_line(const GridProblem& problem, GridSolution& solution) {
  const double slack_mw = kAcceptedShare * scale_mw_of(problem);
  const Interval prices{0, problem.dearest_line};
  for (const auto& [line, limit] : problem.limits) {
    if (const auto held = solution.held.find(line); held != solution.held.end()) {
      const double sign = held->second;
      const double price = sign * solution.mu[line];
      if (prices.distance_to(price) <= kAcceptedShare * problem.price_scale) continue;
      solution.held.erase(held);
      solution.mu[line] = sign * problem.dearest_line;
      if (price < 0) solution.mu.erase(line);
      return true;
    }
    const double flow_mw = limit.flow_mw(solution.p_mw);
    const auto mu = solution.mu.find(line);
    const bool is_priced = mu != solution.mu.end();
    const double sign = (is_priced ? mu->second : flow_mw) > 0 ? 1 : -1;
    const double excess_mw = sign * flow_mw - limit.rating_mw;
    if ((is_priced ? -excess_mw : excess_mw) <= slack_mw) continue;
    solution.held[line] = sign;
    solution.mu.try_emplace(line, 0);
    return true;
  }
  return false;
}

bool mend(const GridProblem& problem, GridSolution& solution) {
  return mend_a_unit(problem, solution) || mend_a_line(problem, solution);
}

}  // namespace

bool Polisher::solve_equations(const GridProblem& problem, GridSolution& solution, int most_steps) {
  const double scale_mw = scale_mw_of(problem);
  for (int step = 0; step < most_steps; ++step) {
    const std::vector<double> residuals = residuals_of(problem, solution);
    bool is_solved = true;
    for (std::size_t row = 0; row < residuals.size(); ++row) {
      const double scale = row < solution.free_mw.size() ? problem.price_scale : scale_mw;
      is_solved = is_solved && std::abs(residuals[row]) <= kSolvedShare * scale;
    }
    if (is_solved) return true;
    if (!factors_ || step >= kStepsOnOldFactors)
      factors_ = std::make_unique<SparseSolver>(residuals.size(), jacobian_of(problem, solution));
    if (factors_->is_singular()) return false;
    step_back(factors_->solve(residuals), solution);
  }
  return false;
}

bool Polisher::polish(const GridProblem& problem, GridSolution& solution, int most_mends) {
  GridSolution tried = solution;
  for (int mends_left = most_mends; mends_left >= 0; --mends_left) {
    const GridSolution start = mends_left > 0 ? tried : GridSolution{};
    const bool is_solved = solve_equations(problem, tried, kMostNewtonSteps);
    if (is_solved && !mend(problem, tried)) {
      for (const auto& [unit, span_mw] : tried.free_mw)
        tried.p_mw[unit] = span_mw.clamp(tried.p_mw[unit]);
      solution = std::move(tried);
      return true;
    }
    forget();
    if (is_solved || mends_left == 0) continue;
    // The equations may have no solution. The first step then shows which bound is in the way.
    tried = start;
    solve_equations(problem, tried, 1);
    forget();
    if (!mend(problem, tried)) break;
  }
  return false;
}

}  // namespace merit
