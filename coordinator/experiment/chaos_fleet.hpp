#pragma once

#include <cstdint>

#include "agent/model/random.hpp"
#include "coordinator/model/scenario.hpp"

namespace merit {

/// A random fleet, graph, load and settings, with no events. Under a `law`, which must be loaded,
/// it has what that needs.
Scenario draw_fleet(std::uint64_t seed, const std::shared_ptr<const LawChoice>& law = {});

/// A load for that fleet, which now and then it cannot meet.
double draw_load_mw(const Scenario& fleet, Random& random);

/// A number with few digits, which makes a failure's scenario readable.
double draw_rounded(Random& random, double low, double high, double per_unit = 100);

}  // namespace merit
