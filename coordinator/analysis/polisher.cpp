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

/// Whether the inequalities hold too.
bool meets_all_bounds(const GridProblem& problem, const GridSolution& solution) {
  const double slack_mw = kAcceptedShare * scale_mw_of(problem);
  const double slack = kAcceptedShare * problem.price_scale;
  for (std::size_t unit = 0; unit < problem.sources.size(); ++unit) {
    const double p_mw = solution.p_mw[unit];
    const auto free = solution.free_mw.find(unit);
    if (free != solution.free_mw.end()) {
      if (free->second.distance_to(p_mw) > slack_mw) return false;
    } else if (prices_that_hold(problem.sources[unit], p_mw)
                   .distance_to(solution.price_at(unit, problem)) > slack) {
      return false;
    }
  }
  return std::all_of(solution.mu.begin(), solution.mu.end(), [&](const auto& entry) {
    const auto& [line, price] = entry;
    if (const auto held = solution.held.find(line); held != solution.held.end())
      return Interval{0, problem.dearest_line}.distance_to(held->second * price) <= slack;
    const GridProblem::Limit& limit = problem.limits.at(line);
    return (price > 0 ? 1 : -1) * limit.flow_mw(solution.p_mw) >= limit.rating_mw - slack_mw;
  });
}

}  // namespace

Interval prices_that_hold(const GridProblem::Source& source, double p_mw) {
  Interval prices{-INFINITY, INFINITY};
  if (p_mw > source.limits_mw.low) prices.low = source.cost->marginal(p_mw).low;
  if (p_mw < source.limits_mw.high) prices.high = source.cost->marginal(p_mw).high;
  return prices;
}

bool Polisher::polish(const GridProblem& problem, GridSolution& solution) {
  GridSolution tried = solution;
  const double scale_mw = scale_mw_of(problem);
  for (int step = 0; step < kMostNewtonSteps; ++step) {
    const std::vector<double> residuals = residuals_of(problem, tried);
    bool is_solved = true;
    for (std::size_t row = 0; row < residuals.size(); ++row) {
      const double scale = row < tried.free_mw.size() ? problem.price_scale : scale_mw;
      is_solved = is_solved && std::abs(residuals[row]) <= kSolvedShare * scale;
    }
    if (is_solved) {
      if (!meets_all_bounds(problem, tried)) return false;
      for (const auto& [unit, span_mw] : tried.free_mw)
        tried.p_mw[unit] = span_mw.clamp(tried.p_mw[unit]);
      solution = std::move(tried);
      return true;
    }
    if (!factors_ || step >= kStepsOnOldFactors)
      factors_ = std::make_unique<SparseSolver>(residuals.size(), jacobian_of(problem, tried));
    if (factors_->is_singular()) return false;
    step_back(factors_->solve(residuals), tried);
  }
  return false;
}

}  // namespace merit
