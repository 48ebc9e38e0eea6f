#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "agent/config/text_file.hpp"

namespace merit {

struct CsvRow {
  std::size_t line = 0;
  std::vector<std::string> cells;  ///< trimmed, and without empty ones at the end

  /// Empty past the end of the row.
  [[nodiscard]] std::string_view operator[](std::size_t column) const {
    return column < cells.size() ? std::string_view(cells[column]) : std::string_view();
  }
};

/// A table as a spreadsheet saves it, without its empty rows and `#` comments.
struct Csv {
  std::string name;
  char delimiter = ',';
  std::vector<CsvRow> rows;

  [[nodiscard]] Place place(const CsvRow& row) const { return {name, row.line}; }
  /// Refuses a row with more cells than the header, as unquoted decimal commas make.
  void check_width(const CsvRow& row, const CsvRow& header) const;
};

/// Finds the delimiter by itself: comma, semicolon, tab or bar.
Csv parse_csv(const Text& text);

/// A column's title, split so that "P_min (MW)" has the name "pmin" and the unit "mw".
struct Heading {
  std::string name;
  std::string unit;

  explicit Heading(std::string_view title);
  [[nodiscard]] bool is_any_of(std::initializer_list<std::string_view> names) const;
};

}  // namespace merit
