#pragma once

#include <cstdint>

namespace merit {

/// What a round finds out about the units that can all reach each other.
struct IslandShape {
  std::uint32_t units = 0;
  std::uint32_t links = 0;   ///< that count
  std::uint32_t depth = 0;   ///< the most hops between the root and any unit
  double mean_range_mw = 0;  ///< of Pmax − Pmin; 0 if it is not known

  bool operator==(const IslandShape&) const = default;
};

}  // namespace merit
