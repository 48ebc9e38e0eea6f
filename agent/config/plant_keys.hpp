#pragma once

#include <string>

#include "agent/config/value.hpp"
#include "agent/model/interval.hpp"
#include "agent/plant/settings.hpp"

// A plant as scenarios and agent files both spell it.
namespace merit {

/// Refuses a set-point register that cannot hold the unit's limits. `fleet_table` must state
/// on_silence: with real generators, the wrong guess does harm.
PlantSettings read_plant(const Value& table, Interval limits_mw, const Value& fleet_table);
std::string plant_toml(const PlantSettings& plant);

}  // namespace merit
