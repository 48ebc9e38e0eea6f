#pragma once

#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "coordinator/input/csv.hpp"

namespace merit {

/// A number as programs write it, or nothing. May be infinite or NaN.
std::optional<double> parse_plain_number(std::string_view text);

/// Whether some spreadsheet might have meant `cell` as a number.
bool looks_like_number(std::string_view cell);

/// Whether a table writes 1,234.5 or 1.234,5, judged from the cells that show it.
class NumberStyle {
 public:
  NumberStyle(const Csv& csv, std::span<const CsvRow> rows,
              const std::vector<std::size_t>& columns);

  /// Refuses a cell that is not a finite number in this style, or that could mean two numbers.
  [[nodiscard]] double read(const CsvRow& row, std::size_t column, std::string_view what) const;

 private:
  const Csv& csv_;
  std::optional<char> decimal_mark_;
  std::size_t shown_on_line_ = 0;
};

}  // namespace merit
