#pragma once

#include <map>
#include <optional>
#include <set>

#include "agent/config/unit_keys.hpp"
#include "coordinator/input/table/number_style.hpp"
#include "coordinator/input/units/machine_measures.hpp"
#include "coordinator/input/units/unit_columns.hpp"
#include "coordinator/input/units/unit_table.hpp"

namespace merit {

/// The columns whose titles are those of what is wanted.
std::set<std::size_t> machine_columns_of(const Frame& frame, WantedColumns wanted);

/// Reads ramp rates and turbines from a table of units. A blank cell leaves the default.
class MachineColumns {
 public:
  MachineColumns(const Frame& frame, const UnitColumns& columns, WantedColumns wanted);

  Machine read(const Row& row, Interval limits_mw);
  void tell_doubts() const;

 private:
  struct Column {
    std::size_t place = 0;
    MachineScale scale;
  };

  [[nodiscard]] std::map<Role, Column> find_columns(const UnitColumns& columns,
                                                    WantedColumns wanted) const;
  [[nodiscard]] MachineScale scale_of(Role role, std::size_t column) const;
  [[nodiscard]] MachineScale stated_rate_scale(Role role, std::size_t column) const;
  [[nodiscard]] MachineScale stated_turbine_scale(Role role, std::size_t column) const;
  [[nodiscard]] std::vector<std::size_t> with_own(std::vector<std::size_t> numeric) const;
  std::optional<double> find(const Row& row, Role role, double pmax_mw);
  std::optional<double> find_rate(const Row& row, Role role, double pmax_mw);

  const Frame& frame_;
  std::map<Role, Column> columns_;
  std::optional<NumberStyle> style_;
  Lines zero_rates_;
  Lines large_droops_;
  Lines large_inertias_;
};

}  // namespace merit
