#pragma once

#include "agent/config/text_file.hpp"
#include "agent/config/value.hpp"
#include "coordinator/input/unit_index.hpp"
#include "coordinator/model/graph.hpp"

namespace merit {

/// Reads `from,to[,weight]`, where `from` sends to `to`.
Graph parse_link_table(const Text& text, const UnitIndex& units, Notices& notices);
/// Reads the same from a scenario's list of `[from, to, weight]`.
Graph read_link_list(const Value& list, const UnitIndex& units);

}  // namespace merit
