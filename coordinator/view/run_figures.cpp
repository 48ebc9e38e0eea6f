#include "coordinator/view/run_figures.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <numeric>

#include "coordinator/view/grid_figures.hpp"
#include "coordinator/view/line_figures.hpp"

namespace merit {
namespace {

// More would not show at a column's width.
constexpr std::size_t kMostPoints = 1500;

/// What a fleet has one of at each moment, and which laws can be held against each other by.
struct FleetMeasure {
  const char* name;
  const char* title;
  const char* y_label;
  const char* curve;
  bool is_log;
  double (*of)(const TraceRow&);
  bool is_peak = true;  ///< of several rows the largest counts, and else the last
};

constexpr std::array<FleetMeasure, 4> kFleetMeasures{{
    {"distance", "Distance from the optimum", "distance from the optimum (MW)", "worst unit", true,
     [](const TraceRow& row) { return row.verdict.max_error_mw; }},
    {"cost-gap", "Cost gap", "cost gap ($/h)", "|cost − optimal cost|", true,
     [](const TraceRow& row) { return row.verdict.cost_gap(); }},
    {"mismatch", "Mismatch", "mismatch (MW)", "generation − load", false,
     [](const TraceRow& row) { return row.verdict.mismatch_mw(); }},
    {"price-consensus", "Price consensus", "spread of prices ($/MWh)", "highest − lowest price",
     true, [](const TraceRow& row) { return row.price_spread(); }},
}};

constexpr FleetMeasure kFrequencyMeasure{
    "frequency", "Frequency", "frequency (Hz)",
    "",          false,       [](const TraceRow& row) { return row.frequency_hz; },
    false};

Figure figure_in_time(std::string name, std::string title, std::string y_label,
                      const Result& result) {
  Figure figure{std::move(name), std::move(title), "time (s)", std::move(y_label)};
  for (const EventOutcome& outcome : result.events) figure.marks.push_back(outcome.event.at_s);
  return figure;
}

/// At each of `times`, the largest since the time before. Runs end at other times, and a long one
/// has fewer rows a second.
std::vector<double> resampled(const RunOutline& run, std::size_t measure, bool is_peak,
                              const std::vector<double>& times) {
  if (measure >= run.measures.size()) return std::vector<double>(times.size(), NAN);
  const std::vector<double>& rows = run.measures[measure];
  constexpr double kRoundOffSeconds = 1e-9;
  std::vector<double> values;
  std::size_t next = 0;
  for (const double t_s : times) {
    double value = next > 0 && next < rows.size() ? values.back() : NAN;
    for (const std::size_t first = next;
         next < rows.size() && run.times[next] <= t_s + kRoundOffSeconds; ++next) {
      const double one = rows[next];
      if (next == first || !is_peak || std::abs(one) > std::abs(value)) value = one;
    }
    values.push_back(value);
  }
  return values;
}

}  // namespace

std::vector<std::size_t> plotted_units(const Scenario& scenario) {
  constexpr std::size_t kMostPlotted = 60;
  std::vector<std::size_t> units(scenario.units.size());
  std::iota(units.begin(), units.end(), 0);
  std::stable_sort(units.begin(), units.end(), [&](std::size_t one, std::size_t other) {
    return scenario.units[one].generator.limits_mw().width() >
           scenario.units[other].generator.limits_mw().width();
  });
  units.resize(std::min(units.size(), kMostPlotted));
  std::sort(units.begin(), units.end());
  return units;
}

std::vector<const TraceRow*> peak_rows(const std::vector<TraceRow>& rows, std::size_t most) {
  const std::size_t stride = 1 + rows.size() / most;
  std::vector<const TraceRow*> peaks;
  for (std::size_t first = 0; first < rows.size();) {
    const std::size_t last = rows.size() - 1;
    const std::size_t end =
        first == 0 || first == last ? first + 1 : std::min(first + stride, last);
    peaks.push_back(std::max_element(
        &rows[first], rows.data() + end, [](const TraceRow& one, const TraceRow& other) {
          return std::abs(one.verdict.mismatch_mw()) < std::abs(other.verdict.mismatch_mw());
        }));
    first = end;
  }
  return peaks;
}

std::vector<Figure> run_figures(const Scenario& scenario, const Result& result) {
  auto rows = peak_rows(result.trace, kMostPoints);
  std::vector<Figure> figures;
  const auto begin = [&](const char* name, const char* title, const char* y_label) {
    Figure& figure = figures.emplace_back(figure_in_time(name, title, y_label, result));
    for (const TraceRow* row : rows) figure.x.push_back(row->t_s);
  };
  const auto add = [&](std::string name, const std::function<double(const TraceRow&)>& of,
                       bool is_reference = false) {
    Curve curve{.name = std::move(name), .is_reference = is_reference};
    for (const TraceRow* row : rows) curve.y.push_back(of(*row));
    figures.back().curves.push_back(std::move(curve));
  };
  const auto add_units = [&](std::vector<double> TraceRow::*values) {
    for (const std::size_t unit : plotted_units(scenario))
      add(scenario.units[unit].id, [&](const TraceRow& row) { return (row.*values)[unit]; });
  };

  begin("outputs", "Power of each unit",
        result.has_plants() && result.grid.machines.empty() ? "set-point (MW)" : "power (MW)");
  add_units(&TraceRow::p_mw);
  begin("prices", "Price at each unit", "price ($/MWh)");
  add_units(&TraceRow::zeta);
  add(
      "optimum", [](const TraceRow& row) { return row.verdict.price; }, true);
  begin("cost", "Total cost", "cost ($/h)");
  add("cost", [](const TraceRow& row) { return row.verdict.cost; });
  add(
      "optimum", [](const TraceRow& row) { return row.verdict.optimal_cost; }, true);
  begin("generation", "Total generation", "power (MW)");
  add("generation", [](const TraceRow& row) { return row.verdict.generation_mw; });
  add(
      "load", [](const TraceRow& row) { return row.verdict.load_mw; }, true);
  for (const FleetMeasure& measure : kFleetMeasures) {
    begin(measure.name, measure.title, measure.y_label);
    figures.back().is_log = measure.is_log;
    add(measure.curve, measure.of);
  }
  rows = machine_rows(result.trace, kMostPoints);
  for (const GridPlot& plot : grid_plots(scenario, plotted_units(scenario),
                                         !result.frequency.is_empty(), plotted_lines(result))) {
    begin(plot.name.c_str(), plot.title.c_str(), plot.y_label.c_str());
    std::vector<Curve>& curves = figures.back().curves;
    for (const GridPlot::Line& line : plot.lines)
      curves.push_back({.name = line.name, .is_reference = line.is_reference});
    for (const TraceRow* row : rows) {
      for (std::size_t i = 0; i < curves.size(); ++i) curves[i].y.push_back(plot.lines[i].of(*row));
    }
    if (plot.name == "frequency")
      figures.back().curves.front().name = fmt::format(
          "nadir {:.3f} Hz at {:.1f} s", result.frequency.min_hz, result.frequency.nadir_s);
  }
  return figures;
}

RunOutline RunOutline::of(const Result& result) {
  RunOutline outline{.end_s = result.t_s, .has_settled = result.ending == Ending::settled};
  if (result.ticks > 0) outline.tick_s = result.t_s / static_cast<double>(result.ticks);
  for (const EventOutcome& outcome : result.events) outline.marks.push_back(outcome.event.at_s);
  for (const TraceRow& row : result.trace) outline.times.push_back(row.t_s);
  const auto add = [&](const FleetMeasure& measure) {
    std::vector<double>& values = outline.measures.emplace_back();
    for (const TraceRow& row : result.trace) values.push_back(measure.of(row));
  };
  for (const FleetMeasure& measure : kFleetMeasures) add(measure);
  if (!result.frequency.is_empty()) add(kFrequencyMeasure);
  return outline;
}

std::vector<Figure> overlaid_figures(const std::vector<NamedRun>& runs, double end_s) {
  const auto ends_sooner = [](const NamedRun& one, const NamedRun& other) {
    return one.outline->end_s < other.outline->end_s;
  };
  const RunOutline& longest = *std::max_element(runs.begin(), runs.end(), ends_sooner)->outline;
  const auto ticks = static_cast<std::size_t>(std::llround(end_s / longest.tick_s));
  std::vector<double> times;
  for (std::size_t tick = 0; tick <= ticks; tick += 1 + ticks / kMostPoints)
    times.push_back(static_cast<double>(tick) * longest.tick_s);

  std::vector<Figure> figures;
  for (std::size_t place = 0; place < longest.measures.size(); ++place) {
    const FleetMeasure& measure =
        place < kFleetMeasures.size() ? kFleetMeasures[place] : kFrequencyMeasure;
    Figure figure{measure.name, measure.title, "time (s)", measure.y_label, measure.is_log};
    figure.x = times;
    figure.marks = longest.marks;
    for (const auto& [name, outline] : runs)
      figure.curves.push_back({name, resampled(*outline, place, measure.is_peak, times)});
    figures.push_back(std::move(figure));
  }
  return figures;
}

}  // namespace merit
