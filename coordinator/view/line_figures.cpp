#include "coordinator/view/line_figures.hpp"

#include <algorithm>
#include <cmath>
#include <memory>

#include "coordinator/view/line_rows.hpp"

namespace merit {
namespace {

/// The curves of a plot ask for the same row one after another.
class FlowCache {
 public:
  const std::vector<double>& of(const TraceRow& row) {
    if (row.t_s != t_s_) flows_mw_ = row.flows_mw();
    t_s_ = row.t_s;
    return flows_mw_;
  }

 private:
  double t_s_ = NAN;
  std::vector<double> flows_mw_;
};

}  // namespace

std::vector<std::size_t> plotted_lines(const Result& result) {
  constexpr std::size_t kMostPlottedLines = 24;
  // Many lines have a price for a moment as a fleet starts.
  constexpr double kLastingShare = 0.15;
  constexpr double kLastingSeconds = 20;
  std::map<std::size_t, double> priced_s = result.priced_s;
  for (const LineRow& row : binding_lines(result)) priced_s[row.place] += result.t_s + 1;
  std::vector<std::size_t> lines;
  for (const auto& [line, seconds] : priced_s) {
    if (seconds >= std::min(kLastingShare * result.t_s, kLastingSeconds)) lines.push_back(line);
  }
  std::stable_sort(lines.begin(), lines.end(), [&](std::size_t one, std::size_t other) {
    return priced_s[one] > priced_s[other];
  });
  lines.resize(std::min(lines.size(), kMostPlottedLines));
  std::sort(lines.begin(), lines.end());
  return lines;
}

std::vector<GridPlot> line_plots(const Scenario& scenario, const std::vector<std::size_t>& lines) {
  if (lines.empty()) return {};
  GridPlot loadings{"line-loading", "Loading of the lines that bind", "loading (% of rating)"};
  GridPlot prices{"line-prices", "Price of each line", "price ($/MWh)"};
  const auto flows = std::make_shared<FlowCache>();
  for (const std::size_t place : lines) {
    const std::string name = scenario.transmission->name_of(place);
    loadings.lines.push_back({name, [=](const TraceRow& row) {
                                const Line& line = row.power_flow->grid().lines[place];
                                return line.is_limited()
                                           ? 100 * (1 + overload_of(line, flows->of(row)[place]))
                                           : NAN;
                              }});
    prices.lines.push_back({name, [=](const TraceRow& row) { return row.line_price(place); }});
  }
  loadings.lines.push_back({"rating", [](const TraceRow& /*row*/) { return 100.0; }, true});
  return {std::move(loadings), std::move(prices)};
}

}  // namespace merit
