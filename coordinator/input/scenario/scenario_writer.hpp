#pragma once

#include <string>

#include "coordinator/model/scenario.hpp"

namespace merit {

/// How a law's file is named: as the copy that carry_law() makes, or where it is now.
enum class LawPath : bool { carried, absolute };

/// A scenario file that names no other file, and reads back as the same experiment.
std::string scenario_toml(const Scenario& scenario, LawPath law_path = LawPath::carried);

/// The keys of an event's table, but for its time.
std::string event_toml(const Scenario& scenario, const Event& event);

}  // namespace merit
