#include "coordinator/view/report.hpp"

#include "coordinator/experiment/bounds.hpp"
#include "coordinator/view/json.hpp"
#include "coordinator/view/line_figures.hpp"
#include "coordinator/view/page.hpp"
#include "coordinator/view/run_figures.hpp"
#include "coordinator/view/terminal.hpp"

namespace merit {
namespace {

constexpr std::size_t kMostPlottedCells = 150'000;

void add_rows(const Scenario& scenario, const Result& result, const std::vector<std::size_t>& units,
              Json& data) {
  const Digits digits(scenario);
  data["rows"] = data["gaps"] = data["states"] = Json::array();
  for (const TraceRow* row : peak_rows(result.trace, kMostPlottedCells / (6 + 2 * units.size()))) {
    data["rows"].push_back(plot_row(*row, units, digits));
    data["gaps"].push_back(gap_row(*row));
  }

  const auto plots =
      grid_plots(scenario, units, !result.frequency.is_empty(), plotted_lines(result));
  data["grid_plots"] = grid_plots_json(plots);
  data["grid"] = Json::array();
  for (const TraceRow* row :
       machine_rows(result.trace, kMostPlottedCells / (20 + 2 * units.size())))
    data["grid"].push_back(grid_row(*row, plots));

  const std::size_t columns = result.state_names.size();
  data["state_names"] = result.state_names;
  std::vector<const TraceRow*> rows;
  for (const TraceRow& row : result.trace) {
    if (row.has_states) rows.push_back(&row);
  }
  const std::size_t stride = 1 + rows.size() * (1 + columns * units.size()) / kMostPlottedCells;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    if (i % stride == 0 || i + 1 == rows.size())
      data["states"].push_back(state_row(*rows[i], columns, units));
  }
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
  const auto bounds =
      scenario.has_lines_or_losses() ? std::nullopt : compare_with_bounds(scenario, plan, result);
  Json data{{"summary", summary_of(scenario, result, is_real_time)},
            {"law", describe_law(scenario)},
            {"gains", plan.algorithm.law ? Json() : Json(describe_gains(plan.algorithm))},
            {"links", scenario.graph.links.size()},
            {"remarks", remarks_on(scenario, result)},
            {"plotted", units},
            {"bounds", bounds ? bounds_json(*bounds) : Json()}};
  add_rows(scenario, result, units, data);
  return assemble_page("report.html", text_of(data));
}

}  // namespace merit
