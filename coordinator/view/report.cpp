#include "coordinator/view/report.hpp"

#include <algorithm>
#include <cmath>

#include "coordinator/experiment/bounds.hpp"
#include "coordinator/view/json.hpp"
#include "coordinator/view/page.hpp"
#include "coordinator/view/terminal.hpp"

namespace merit {
namespace {

constexpr std::size_t kMostPlottedCells = 150'000;

/// Of each stretch of a long trace, the row that is furthest out of balance: peaks must show.
Json plot_rows(const std::vector<TraceRow>& trace, const std::vector<std::size_t>& units,
               const Digits& digits) {
  const std::size_t stride = 1 + trace.size() * (6 + 2 * units.size()) / kMostPlottedCells;
  Json rows = Json::array();
  for (std::size_t first = 0; first < trace.size();) {
    const std::size_t last = trace.size() - 1;
    const std::size_t end =
        first == 0 || first == last ? first + 1 : std::min(first + stride, last);
    const TraceRow* peak = std::max_element(
        &trace[first], trace.data() + end, [](const TraceRow& one, const TraceRow& other) {
          return std::abs(one.verdict.mismatch_mw()) < std::abs(other.verdict.mismatch_mw());
        });
    rows.push_back(plot_row(*peak, units, digits));
    first = end;
  }
  return rows;
}

Json bounds_json(const BoundsReport& bounds) {
  Json json{{"c1", bounds.c1}, {"c2_per_s", bounds.c2_per_s}, {"recoveries", Json::array()}};
  if (const auto& tracking = bounds.tracking) {
    json["tracking"] = {{"d1", tracking->d1},
                        {"d2", tracking->d2},
                        {"bound_mw", tracking->bound_mw},
                        {"seen_mw", tracking->seen_mw}};
  }
  for (const BoundsReport::Recovery& recovery : bounds.recoveries) {
    json["recoveries"].push_back({{"event", or_null(recovery.event)},
                                  {"mismatch_mw", recovery.mismatch_mw},
                                  {"bound_s", recovery.bound_s},
                                  {"seen_s", or_null(recovery.seen_s)}});
  }
  return json;
}

}  // namespace

std::string report_html(const Scenario& scenario, const Plan& plan, const Result& result,
                        bool is_real_time) {
  const auto units = plotted_units(scenario);
  const auto bounds = compare_with_bounds(scenario, plan, result);
  const Json data{{"summary", summary_of(scenario, result, is_real_time)},
                  {"law", scenario.is_centralized ? "centralised lm+L∂" : "dac+L∂"},
                  {"gains", describe_gains(plan.algorithm)},
                  {"links", scenario.graph.links.size()},
                  {"remarks", remarks_on(result)},
                  {"plotted", units},
                  {"bounds", bounds ? bounds_json(*bounds) : Json()},
                  {"rows", plot_rows(result.trace, units, Digits(scenario))}};
  return assemble_page("report.html", text_of(data));
}

}  // namespace merit
