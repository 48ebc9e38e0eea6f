#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "agent/config/input_error.hpp"

namespace merit {

/// One row of a load series.
struct Reading {
  double written_s = 0;  ///< the time as the file gives it
  double elapsed_s = 0;  ///< the same, with clock changes undone
  double mw = 0;
  std::size_t line = 0;
};

/// Puts readings oldest first, and fills in `elapsed_s`. On a local clock, an hour that is
/// repeated or skipped when summer time ends or starts counts as an ordinary hour. Any other
/// repeat or step back is refused.
void put_in_order(std::vector<Reading>& readings, bool is_local, const std::string& file,
                  Notices& notices);

/// The median time between readings.
double usual_step_s(const std::vector<Reading>& readings);

}  // namespace merit
