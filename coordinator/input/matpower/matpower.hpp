#pragma once

#include "coordinator/input/matpower/grid.hpp"
#include "coordinator/input/units/unit_table.hpp"
#include "coordinator/model/transmission.hpp"

namespace merit {

struct Case {
  UnitList list;  ///< an id is the row number in mpc.gen
  Grid grid;
  std::optional<Transmission> transmission;  ///< unless its lines cannot be read
};

/// What a scenario has a use for, beside costs and limits.
struct WantedOfCase {
  double other_load_mw = 0;
  bool ramps = false;
  bool lines = false;
};

/// An infinite limit becomes one that is well beyond the case's load and `other_load_mw`.
Case read_case(InputFile file, const ReadContext& context, WantedOfCase wanted = {});

}  // namespace merit
