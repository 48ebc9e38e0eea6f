#pragma once

#include <string>
#include <vector>

namespace merit {

/// A log scale has no zero, so smaller values are drawn at this.
inline constexpr double kLeastOnLogScale = 1e-10;

struct Curve {
  std::string name;
  std::vector<double> y;    ///< NaN is a gap
  std::vector<double> low;  ///< these two are empty, or a range around each y
  std::vector<double> high;
  bool is_reference = false;  ///< what the others are held against, such as the optimum
};

/// A plot as data, for an SVG file or for a page.
struct Figure {
  std::string name;  ///< of its file
  std::string title;
  std::string x_label;
  std::string y_label;
  bool is_log = false;
  bool has_points = false;  ///< each x is a setting that was tried, not a moment
  bool shows_zero = false;
  std::vector<double> x;
  std::vector<std::string> x_names;  ///< empty, or one for each x
  std::vector<Curve> curves;
  std::vector<double> marks;  ///< the times of events
};

}  // namespace merit
