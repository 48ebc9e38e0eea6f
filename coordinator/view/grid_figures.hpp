#pragma once

#include <functional>
#include <string>
#include <vector>

#include "coordinator/experiment/result.hpp"

namespace merit {

/// A plot of the physical side of a run, as the report, the dashboard and the SVG files share it.
struct GridPlot {
  struct Line {
    std::string name;
    std::function<double(const TraceRow&)> of;  ///< for a row that has its machines
    bool is_reference = false;
  };

  std::string name;  ///< of its file
  std::string title;
  std::string y_label;
  std::vector<Line> lines;
};

/// Those that the scenario has something to show in. Of units, only `plotted` appear, and of the
/// grid's lines only `lines`.
std::vector<GridPlot> grid_plots(const Scenario& scenario, const std::vector<std::size_t>& plotted,
                                 bool has_frequency, const std::vector<std::size_t>& lines);

/// About `most` of the rows that have their machines, with the lowest and the highest frequency.
std::vector<const TraceRow*> machine_rows(const std::vector<TraceRow>& rows, std::size_t most);

}  // namespace merit
