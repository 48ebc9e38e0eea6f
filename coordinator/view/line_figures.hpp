#pragma once

#include <string>
#include <vector>

#include "coordinator/view/grid_figures.hpp"

namespace merit {

/// The lines that bind at the end of `result`, and others that did for a good part of it.
std::vector<std::size_t> plotted_lines(const Result& result);

/// Their loadings and their prices; nothing if there are no such lines.
std::vector<GridPlot> line_plots(const Scenario& scenario, const std::vector<std::size_t>& lines);

}  // namespace merit
