#include "coordinator/view/sweep_output.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "coordinator/view/csv_output.hpp"
#include "coordinator/view/digits.hpp"
#include "coordinator/view/json.hpp"
#include "coordinator/view/page.hpp"

namespace merit {
namespace {

template <typename Number>
double or_nan(const std::optional<Number>& number) {
  return number ? static_cast<double>(*number) : NAN;
}

std::size_t nadir_place() {
  return place_among(kSweepFigureNames, "optimal_cost") + 1;
}

std::vector<std::string> cells_in(std::string_view text) {
  std::vector<std::string> cells(1);
  for (const char letter : text) {
    if (letter == ',') {
      cells.emplace_back();
    } else {
      cells.back() += letter;
    }
  }
  return cells;
}

std::string all_figure_names() {
  return fmt::format("{},{},max_overload", kSweepFigureNames, kFrequencyFigureNames);
}

/// Of the figures that only some runs have, a sweep shows those that any of its own has.
class RareFigures {
 public:
  explicit RareFigures(const std::vector<SweepRow>& rows) {
    for (const SweepRow& row : rows) {
      const std::vector<std::string> cells = cells_in(row.figures);
      for (std::size_t place = nadir_place(); place < cells.size(); ++place) {
        if (!cells[place].empty()) places_.insert(place);
      }
    }
  }

  [[nodiscard]] bool has_frequency() const { return places_.contains(nadir_place()); }

  /// Those of a run's cells, or of all names, that are shown; each after a comma.
  [[nodiscard]] std::string among(std::string_view text) const {
    const std::vector<std::string> cells = cells_in(text);
    std::string shown;
    for (const std::size_t place : places_)
      shown += "," + (place < cells.size() ? cells[place] : "");
    return shown;
  }

 private:
  std::set<std::size_t> places_;
};

/// Those that every run has.
std::string common_cells(const SweepRow& row) {
  std::size_t end = 0;
  for (std::size_t cells = 0; cells < nadir_place() && end != std::string::npos; ++cells)
    end = row.figures.find(',', end + 1);
  return row.figures.substr(0, end);
}

std::vector<GridRun> grid_runs(const std::vector<SweepRow>& rows) {
  std::vector<GridRun> runs;
  for (const SweepRow& row : rows) {
    GridRun& run = runs.emplace_back(GridRun{row.values});
    for (const std::string& cell : cells_in(row.figures))
      run.figures.push_back(cell.empty() ? NAN : std::strtod(cell.c_str(), nullptr));
    run.figures.resize(nadir_place() + 1, NAN);
  }
  return runs;
}

/// A sweep may vary the fleet, and with it the tolerance.
std::vector<PlottedFigure> plotted_figures_of(const std::vector<SweepRow>& rows) {
  const double tolerance_mw = rows.front().tolerance_mw;
  const bool is_same = std::all_of(rows.begin(), rows.end(), [&](const SweepRow& row) {
    return row.tolerance_mw == tolerance_mw;
  });
  std::vector<PlottedFigure> plotted =
      plotted_sweep_figures(is_same ? plain_number(tolerance_mw) + " MW" : "its fleet's tolerance");
  if (RareFigures(rows).has_frequency()) plotted.push_back(plotted_nadir(nadir_place()));
  return plotted;
}

}  // namespace

std::size_t place_among(std::string_view names, std::string_view name) {
  const std::string list = fmt::format(",{},", names);
  const std::string before = list.substr(0, list.find(fmt::format(",{},", name)));
  return static_cast<std::size_t>(std::count(before.begin(), before.end(), ','));
}

std::vector<double> sweep_figures(const Scenario& scenario, const Result& result) {
  std::optional<double> detect_s;
  std::optional<double> peak_mw;
  for (const EventOutcome& outcome : result.events) {
    if (outcome.detect_s) detect_s = outcome.detect_s;
    peak_mw = std::max(peak_mw.value_or(0), outcome.peak_imbalance_mw);
  }
  // A run that its law has cut short may have been at rest before an event that never came.
  const double whole = result.ending == Ending::law_failed ? NAN : 1;
  const double settled_ticks = whole * or_nan(result.settled_ticks);
  const Verdict& verdict = result.verdict;
  return {result.failures.empty() ? 1.0 : 0.0,
          settled_ticks * scenario.algorithm.tick_s,
          settled_ticks,
          whole * or_nan(result.ticks_to_optimum),
          or_nan(detect_s),
          whole * or_nan(peak_mw),
          whole * result.energy_not_served_mwh,
          whole * result.mean_abs_mismatch_mw,
          verdict.mismatch_mw(),
          verdict.max_error_mw,
          verdict.cost,
          verdict.optimal_cost};
}

std::vector<double> frequency_figures(const Result& result) {
  if (result.frequency.is_empty() || result.ending == Ending::law_failed) return {};
  return {result.frequency.min_hz, result.frequency.max_hz};
}

std::string figure_cells(const std::vector<double>& figures) {
  std::string text;
  for (const double figure : figures)
    text += std::isfinite(figure) ? fmt::format(",{:.10g}", figure) : ",";
  return text.substr(1);
}

std::string sweep_cells(const Scenario& scenario, const Result& result) {
  std::vector<double> figures = sweep_figures(scenario, result);
  for (const double hz : frequency_figures(result)) figures.push_back(hz);
  if (scenario.has_lines()) {
    figures.resize(place_among(all_figure_names(), "max_overload"), NAN);
    figures.push_back(result.verdict.max_overload);
  }
  return figure_cells(figures);
}

std::vector<PlottedFigure> plotted_sweep_figures(const std::string& tolerance) {
  const auto place = [](std::string_view name) { return place_among(kSweepFigureNames, name); };
  return {
      {place("recover_s"), "recovery", "Recovery time after the last event", "recovery time (s)"},
      {place("ticks_to_optimum"), "ticks", "Until every unit is within " + tolerance,
       "time to the optimum (ticks)"},
      {place("peak_imbalance_mw"), "peak-imbalance", "Peak imbalance after an event",
       "peak imbalance (MW)"},
      {place("energy_not_served_mwh"), "energy-not-served", "Energy not served",
       "energy not served (MWh)"}};
}

PlottedFigure plotted_nadir(std::size_t place) {
  return {place, "nadir", "The lowest frequency", "nadir (Hz)", false};
}

std::vector<Figure> sweep_plots(const std::vector<std::string>& keys,
                                const std::vector<SweepRow>& rows) {
  const std::vector<GridRun> runs = grid_runs(rows);
  return spread_figures(keys, natural_axis(runs), runs, plotted_figures_of(rows));
}

std::string sweep_csv(const std::vector<std::string>& keys, const std::vector<SweepRow>& rows) {
  std::string text;
  for (const std::string& key : keys) text += csv_cell(key) + ',';
  const RareFigures rare(rows);
  text +=
      fmt::format("seed,{},tolerance_mw{}\n", kSweepFigureNames, rare.among(all_figure_names()));
  for (const SweepRow& row : rows) {
    for (const std::string& value : row.values) text += csv_cell(value) + ',';
    text += fmt::format("{},{},{:g}{}\n", row.seed, common_cells(row), row.tolerance_mw,
                        rare.among(row.figures));
  }
  return text;
}

std::string sweep_html(const std::string& title, const std::vector<std::string>& keys,
                       const std::vector<SweepRow>& rows) {
  const RareFigures rare(rows);
  Json data{{"title", title},
            {"keys", keys},
            {"names", std::string(kSweepFigureNames) + rare.among(all_figure_names())},
            {"runs", Json::array()}};
  for (const SweepRow& row : rows)
    data["runs"].push_back({{"values", row.values},
                            {"figures", common_cells(row) + rare.among(row.figures)},
                            {"tolerance_mw", row.tolerance_mw}});
  const std::vector<GridRun> runs = grid_runs(rows);
  data["axis"] = natural_axis(runs);
  data["plots"] = Json::array();
  for (std::size_t axis = 0; axis < keys.size(); ++axis)
    data["plots"].push_back(
        figures_json(spread_figures(keys, axis, runs, plotted_figures_of(rows))));
  return assemble_page("sweep.html", text_of(data));
}

}  // namespace merit
