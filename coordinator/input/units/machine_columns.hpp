#pragma once

#include <map>
#include <optional>

#include "agent/config/unit_keys.hpp"
#include "coordinator/input/table/number_style.hpp"
#include "coordinator/input/units/unit_columns.hpp"
#include "coordinator/input/units/unit_table.hpp"

namespace merit {

/// Reads ramp rates and turbines from a table of units. A blank cell leaves the default.
class MachineColumns {
 public:
  MachineColumns(const Frame& frame, const UnitColumns& columns, WantedColumns wanted);

  Machine read(const Row& row, Interval limits_mw);
  void tell_doubts() const;

  /// What turns a column's numbers into MW a minute, seconds or a plain number.
  struct Scale {
    double factor = 1;
    bool is_share = false;  ///< of Pmax
  };

 private:
  struct Column {
    std::size_t place = 0;
    Scale scale;
  };

  [[nodiscard]] std::map<Role, Column> find_columns(const UnitColumns& columns,
                                                    WantedColumns wanted) const;
  [[nodiscard]] Scale scale_of(Role role, std::size_t column) const;
  [[nodiscard]] std::vector<std::size_t> with_own(std::vector<std::size_t> numeric) const;
  std::optional<double> find(const Row& row, Role role, double pmax_mw);
  std::optional<double> find_rate(const Row& row, Role role, double pmax_mw);

  const Frame& frame_;
  std::map<Role, Column> columns_;
  std::optional<NumberStyle> style_;
  Lines zero_rates_;
  Lines large_droops_;
};

}  // namespace merit
