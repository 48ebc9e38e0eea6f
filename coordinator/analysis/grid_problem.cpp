#include "coordinator/analysis/grid_problem.hpp"

#include <algorithm>
#include <numeric>

namespace merit {

Interval GridProblem::Source::smooth_span_mw(double mw) const {
  Interval span = limits_mw;
  for (const CostPoint& point : cost->points()) {
    if (point.p_mw <= mw) span.low = std::max(span.low, point.p_mw);
    if (point.p_mw >= mw) span.high = std::min(span.high, point.p_mw);
  }
  return span;
}

double GridProblem::Limit::flow_mw(const std::vector<double>& p_mw) const {
  return std::inner_product(h.begin(), h.end(), p_mw.begin(), base_mw);
}

double GridProblem::surplus_mw(std::size_t island, const std::vector<double>& p_mw) const {
  double sum_mw = -loads.at(island) - (losses != nullptr ? losses->losses_mw(p_mw) : 0);
  for (std::size_t unit = 0; unit < p_mw.size(); ++unit)
    sum_mw += sources[unit].island == island ? p_mw[unit] : 0;
  return sum_mw;
}

double GridSolution::price_at(std::size_t unit, const GridProblem& problem) const {
  const auto found = lambda.find(problem.sources[unit].island);
  double price = found != lambda.end() ? found->second * problem.delivery(unit, p_mw) : 0;
  for (const auto& [line, line_price] : mu) price -= line_price * problem.limits.at(line).h[unit];
  return price;
}

}  // namespace merit
