#pragma once

#include <span>
#include <string>
#include <vector>

#include "coordinator/view/figure.hpp"

namespace merit {

/// Of one figure over several runs. A run that has none counts as worse than all that have, so
/// each of these may be NaN.
struct Spread {
  double median = 0;
  double low = 0;
  double high = 0;
};

Spread spread_of(std::vector<double> figures);

/// One run of a grid.
struct GridRun {
  std::vector<std::string> values;  ///< of the keys that vary
  std::vector<double> figures;
};

struct PlottedFigure {
  std::size_t place;  ///< in GridRun::figures
  std::string name;
  std::string title;
  std::string y_label;
  bool shows_zero = true;
};

/// For each of `plotted` that any run has: its median and range over the seeds, along
/// `keys[axis]`, with a curve for each combination of the other keys' values.
std::vector<Figure> spread_figures(const std::vector<std::string>& keys, std::size_t axis,
                                   const std::vector<GridRun>& runs,
                                   std::span<const PlottedFigure> plotted);

/// The first key whose values are all numbers, or else the first.
std::size_t natural_axis(const std::vector<GridRun>& runs);

}  // namespace merit
