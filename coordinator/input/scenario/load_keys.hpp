#pragma once

#include <vector>

#include "agent/config/unit_keys.hpp"
#include "coordinator/input/scenario/sources.hpp"
#include "coordinator/input/units/unit_index.hpp"
#include "coordinator/model/scenario.hpp"

namespace merit {

/// Reads a scenario's [load]. A `deployed` load gives the defaults, and fixes who knows it.
Load read_load(const Value& root, const Scenario& scenario, const UnitIndex& index,
               const Sources& sources, Notices& notices, const Load* deployed);

/// What the sun or the wind gives a unit, between 0 and its Pmax. It has the keys of load.profile.
Profile read_pmax_profile(const Value& table, const Unit& unit, const Sources& sources,
                          Notices& notices);

}  // namespace merit
