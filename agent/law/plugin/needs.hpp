#pragma once

#include <string>

#include "agent/model/settings.hpp"

namespace merit {

/// Both are false for dac+L∂. Another law must be loaded.
bool needs_two_way_links(const Algorithm& algorithm);
bool needs_strictly_convex_costs(const Algorithm& algorithm);

/// Why the law cannot run at this unit; empty if it can.
std::string objection_to_unit(const AgentSettings& settings);

}  // namespace merit
