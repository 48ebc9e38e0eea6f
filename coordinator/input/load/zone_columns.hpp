#pragma once

#include <vector>

#include "coordinator/input/load/subject.hpp"
#include "coordinator/input/load/time_columns.hpp"

namespace merit {

/// Where several rows share a time, the columns that name their zones. Rows that are no zone's
/// load, such as forecasts and prices, are taken out, as are the zones that the key `zones` omits.
/// For a supply, only a key chooses among such rows.
std::vector<std::size_t> find_zone_columns(Frame& frame, const TimeColumns& times,
                                           const std::vector<std::size_t>& load_columns,
                                           Subject subject);

}  // namespace merit
