#pragma once

#include <vector>

#include "coordinator/input/file/input_file.hpp"
#include "coordinator/input/table/table.hpp"
#include "coordinator/input/units/unit_index.hpp"

namespace merit {

struct UnitList {
  std::vector<Unit> units;  ///< those in service
  OtherNames other_names;
};

/// Columns that are ignored unless a scenario has a use for them.
struct WantedColumns {
  bool ramps = false;
  bool turbines = false;
  bool may_lack_ramps = false;
};

void check_unit_keys(const Value& keys);
bool holds_units(const Table& table, const ReadContext& context);
UnitList read_unit_table(InputFile file, const ReadContext& context, WantedColumns wanted = {});

/// Tells the account of the first few units.
void show_units(const std::vector<Unit>& units, const ReadContext& context);

}  // namespace merit
