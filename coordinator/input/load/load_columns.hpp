#pragma once

#include <vector>

#include "coordinator/input/load/subject.hpp"
#include "coordinator/input/load/time_columns.hpp"

namespace merit {

/// Those that the key `column` names, or else the one that is most plainly the load or the supply.
std::vector<std::size_t> find_load_columns(const Frame& frame, const TimeColumns& times,
                                           Subject subject);

/// Whether a column of numbers names or counts things, as that of a bus's number does.
bool is_numbering(const Heading& heading);

}  // namespace merit
