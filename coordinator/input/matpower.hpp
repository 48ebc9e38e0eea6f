#pragma once

#include <vector>

#include "agent/config/text_file.hpp"
#include "agent/config/unit_keys.hpp"
#include "coordinator/input/grid.hpp"

namespace merit {

struct Case {
  std::vector<Unit> units;  ///< those in service; an id is the row number in mpc.gen
  Grid grid;
};

Case parse_matpower(const Text& text, Notices& notices);

}  // namespace merit
