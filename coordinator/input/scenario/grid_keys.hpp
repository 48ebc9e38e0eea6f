#pragma once

#include "agent/config/value.hpp"
#include "coordinator/model/scenario.hpp"

namespace merit {

/// Reads [grid], and gives `restore` and `on_silence` the defaults that go with it. The law must
/// have been read.
void read_grid(const Value& root, Scenario& scenario, Notices& notices);

/// Once the rest is read: refuses machines and settings that make no sense together, and gives a
/// fleet with ramps its horizon.
void check_machines(const Value& root, Scenario& scenario, Notices& notices);

/// For a scenario that is to be played on a deployment, whose agents have their settings already.
void compare_regulation(const Regulation& deployed, const Value& root, const Regulation& given,
                        Notices& notices);

/// The text of [grid]; empty if there is none.
std::string grid_toml(const Scenario& scenario);

}  // namespace merit
