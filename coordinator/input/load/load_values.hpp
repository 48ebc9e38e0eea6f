#pragma once

#include <map>
#include <optional>
#include <vector>

#include "coordinator/input/table/frame.hpp"
#include "coordinator/input/table/number_style.hpp"

namespace merit {

/// Reads the sum of a row's loads in MW, or in MWh. The key `unit` comes first, then a cell's own
/// unit, a column of units, the heading, and a title above the table.
class LoadValues {
 public:
  LoadValues(const Frame& frame, std::vector<std::size_t> columns);

  /// NaN if any is missing.
  double read(const Row& row);

  // These hold once all rows are read.
  [[nodiscard]] bool is_energy() const { return is_energy_.value_or(false); }
  /// Tells the account their `use`, and warns of a conversion. Energy was spread over `interval_s`.
  void tell(const std::string& use, double interval_s) const;
  /// By how much more the first column was converted than the first release would have.
  [[nodiscard]] double new_factor(double interval_s) const;

 private:
  struct Stated {
    Measure measure{.power = 1};
    std::string unit;
  };

  [[nodiscard]] Stated stated_for(std::size_t column) const;
  const Heading* unit_of_row(const Row& row);
  const Measure& measure_of_cell(const Row& row, std::size_t k, const Measure* own);

  const Frame& frame_;
  std::vector<std::size_t> columns_;
  NumberStyle style_;
  bool is_given_;
  std::vector<Stated> stated_;
  std::vector<double> missing_;
  std::optional<std::size_t> unit_column_;
  std::map<std::string_view, Heading> row_units_;
  std::optional<bool> is_energy_;
  bool has_whole_row_ = false;
};

/// A column such as "Unit", whose cells are kW or MWh.
std::optional<std::size_t> find_unit_column(const Frame& frame);

}  // namespace merit
