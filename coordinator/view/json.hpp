#pragma once

#include <nlohmann/json.hpp>
#include <optional>
#include <string>

#include "coordinator/experiment/result.hpp"
#include "coordinator/model/scenario.hpp"
#include "coordinator/view/digits.hpp"
#include "coordinator/view/figure.hpp"
#include "coordinator/view/grid_figures.hpp"

// Pieces that the summary, the report and the dashboard share. Only sources include this.
namespace merit {

using Json = nlohmann::ordered_json;

template <typename Item>
Json or_null(const std::optional<Item>& item) {
  return item ? Json(*item) : Json();
}

/// Safe inside a <script> element too. A negative `indent` gives one line.
std::string text_of(const Json& json, int indent = -1);

Json differences_json(const Differences& differences);
Json moment_of(const Scenario& scenario, const Result& result, bool is_real_time);
Json summary_of(const Scenario& scenario, const Result& result, bool is_real_time);
Json event_json(const Scenario& scenario, const EventOutcome& outcome);
/// A plot row: t, load, generation, cost, optimal cost, price, each output, each ζ.
Json plot_row(const TraceRow& row, const std::vector<std::size_t>& units, const Digits& digits);
/// t, and then for each of the law's states its value at each of `units`.
Json state_row(const TraceRow& row, std::size_t columns, const std::vector<std::size_t>& units);
/// For log scales: t, the worst unit's distance from its optimum, the cost gap, the spread of
/// prices.
Json gap_row(const TraceRow& row);
/// What a page needs to lay them out.
Json grid_plots_json(const std::vector<GridPlot>& plots);
/// t, and then each line of each plot.
Json grid_row(const TraceRow& row, const std::vector<GridPlot>& plots);
Json figures_json(const std::vector<Figure>& figures);

}  // namespace merit
