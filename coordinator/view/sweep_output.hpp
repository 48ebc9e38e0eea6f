#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "coordinator/experiment/result.hpp"
#include "coordinator/model/scenario.hpp"
#include "coordinator/view/spread.hpp"

namespace merit {

struct SweepRow {
  std::vector<std::string> values;  ///< of the keys that vary
  std::uint64_t seed = 0;
  std::string figures;  ///< from sweep_cells()
  double tolerance_mw = 0;
};

inline constexpr std::string_view kSweepFigureNames =
    "passed,recover_s,settled_ticks,ticks_to_optimum,detect_s,peak_imbalance_mw,"
    "energy_not_served_mwh,mean_abs_mismatch_mw,mismatch_mw,max_error_mw,cost,optimal_cost";

/// Only where some run has a frequency.
inline constexpr std::string_view kFrequencyFigureNames = "min_frequency_hz,max_frequency_hz";

/// The place of `name` among `names`, which have commas between them.
std::size_t place_among(std::string_view names, std::string_view name);

/// One run's figures, in that order; NaN where there is none.
std::vector<double> sweep_figures(const Scenario& scenario, const Result& result);
/// Empty for a run with no frequency.
std::vector<double> frequency_figures(const Result& result);
/// As CSV cells.
std::string figure_cells(const std::vector<double>& figures);
/// All of a run's figures, as a journal keeps them. Those that only some runs have come last.
std::string sweep_cells(const Scenario& scenario, const Result& result);

/// Those of the figures that are worth a plot. `tolerance` is as a title is to say it.
std::vector<PlottedFigure> plotted_sweep_figures(const std::string& tolerance);
PlottedFigure plotted_nadir(std::size_t place);
/// Along the key that the page shows first. There must be one.
std::vector<Figure> sweep_plots(const std::vector<std::string>& keys,
                                const std::vector<SweepRow>& rows);

std::string sweep_csv(const std::vector<std::string>& keys, const std::vector<SweepRow>& rows);
std::string sweep_html(const std::string& title, const std::vector<std::string>& keys,
                       const std::vector<SweepRow>& rows);

}  // namespace merit
