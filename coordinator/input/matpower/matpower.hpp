#pragma once

#include "coordinator/input/matpower/grid.hpp"
#include "coordinator/input/units/unit_table.hpp"

namespace merit {

struct Case {
  UnitList list;  ///< an id is the row number in mpc.gen
  Grid grid;
};

/// An infinite limit becomes one that is well beyond the case's load and `other_load_mw`.
Case read_case(InputFile file, const ReadContext& context, double other_load_mw = 0,
               bool reads_ramps = false);

}  // namespace merit
