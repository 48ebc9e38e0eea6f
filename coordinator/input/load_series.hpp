#pragma once

#include <optional>
#include <string>
#include <vector>

#include "agent/config/text_file.hpp"
#include "agent/config/value.hpp"
#include "coordinator/input/time_columns.hpp"
#include "coordinator/model/load.hpp"

namespace merit {

struct SeriesOptions {
  std::vector<std::string> columns;  ///< added up; needed where several could be the load
  std::vector<std::string> zones;    ///< added up, where each zone has its own rows; default all
  TimeOptions time;
  /// The window, each end in seconds from the first row or as a timestamp.
  std::optional<Value> from;
  std::optional<Value> to;
  bool is_stepped = false;
};

/// An operator's export as MW over seconds from the start of the window.
Profile parse_load_series(const Text& text, const SeriesOptions& options, Notices& notices);

}  // namespace merit
