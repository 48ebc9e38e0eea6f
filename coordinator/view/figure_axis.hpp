#pragma once

#include <string>
#include <vector>

#include "agent/model/interval.hpp"

namespace merit {

struct AxisTick {
  double value = 0;
  std::string label;
  std::string exponent;  ///< raised after the label
};

struct FigureAxis {
  Interval range;
  bool is_log = false;
  std::vector<AxisTick> ticks;

  /// From 0 at the start of the range to 1 at its end.
  [[nodiscard]] double share_at(double value) const;
};

/// With about `ticks` round ticks. The range is that of `values`, widened at each end by `margin`
/// of itself.
FigureAxis linear_axis(Interval values, double margin, int ticks);
/// Whole decades that hold `values`.
FigureAxis log_axis(Interval values);

}  // namespace merit
