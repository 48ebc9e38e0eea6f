#include "agent/law/plugin/needs.hpp"

#include <fmt/core.h>
#include <merit/law.h>

namespace merit {

bool needs_two_way_links(const Algorithm& algorithm) {
  return algorithm.law && (algorithm.law->entry->needs & MERIT_NEEDS_TWO_WAY_LINKS) != 0;
}

bool needs_strictly_convex_costs(const Algorithm& algorithm) {
  return algorithm.law && (algorithm.law->entry->needs & MERIT_NEEDS_STRICTLY_CONVEX_COSTS) != 0;
}

std::string objection_to_unit(const AgentSettings& settings) {
  const Algorithm& algorithm = settings.algorithm;
  if (needs_strictly_convex_costs(algorithm) && !settings.generator.is_strictly_convex()) {
    return fmt::format("the law {} needs strictly convex costs, but that of unit '{}' is {}linear",
                       algorithm.law->name, settings.id,
                       settings.generator.cost().is_piecewise() ? "piecewise " : "");
  }
  for (const NeighbourSettings& neighbour : settings.neighbours) {
    const bool is_heard = neighbour.hear_weight > 0;
    if (!needs_two_way_links(algorithm) || is_heard == (neighbour.send_weight > 0)) continue;
    return fmt::format(
        "the law {} needs two-way links, but the link from unit '{}' to unit '{}' "
        "is one-way",
        algorithm.law->name, is_heard ? neighbour.id : settings.id,
        is_heard ? settings.id : neighbour.id);
  }
  return {};
}

}  // namespace merit
