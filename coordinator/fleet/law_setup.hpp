#pragma once

#include <filesystem>

#include "coordinator/model/scenario.hpp"

namespace merit {

/// Loads the scenario's law, which runs the code of a file, and gives a baseline its step. Throws
/// an InputError if it does not load, or one that blames `place` if it cannot take the case.
void ready_law(Scenario& scenario, const Place& place);

/// Copies the law's file, if it has one, to where files written into `folder` name it.
void carry_law(const Algorithm& algorithm, const std::filesystem::path& folder);
/// Throws an InputError if that would replace another file in a folder that holds no results.
void check_room_for_law(const Algorithm& algorithm, const std::filesystem::path& folder);

}  // namespace merit
