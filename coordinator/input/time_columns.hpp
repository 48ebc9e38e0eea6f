#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "coordinator/input/csv.hpp"

namespace merit {

/// What a scenario may say about a profile's times, where the file leaves doubt.
struct TimeOptions {
  std::optional<std::string> column;
  std::optional<bool> day_first;
  std::optional<double> step_s;  ///< between rows; the file's own times are then ignored
};

/// The time of each row of a table.
struct RowTimes {
  std::vector<double> seconds;
  std::vector<std::size_t> columns;  ///< all that are about time, used or not
  bool is_calendar = false;          ///< the seconds count from 1970
  bool is_local = false;             ///< on a clock that may change for summer
  bool day_first = false;
};

/// Understands seconds, minutes or hours; timestamps; a date beside a time, an hour or a period;
/// and columns for year, month, day and period.
RowTimes read_row_times(const Csv& csv, const CsvRow& header, std::span<const CsvRow> rows,
                        const TimeOptions& options, Notices& notices);

/// The column with this title, matched exactly, or else loosely if only one fits.
std::size_t find_column(const Csv& csv, const CsvRow& header, const std::string& title);

}  // namespace merit
