#pragma once

#include <filesystem>
#include <optional>

#include "coordinator/cli/commands.hpp"
#include "coordinator/experiment/player.hpp"

namespace merit {

/// Makes the --out folder and its logs/, before anything runs. Returns the latter.
std::optional<std::filesystem::path> prepare_results(const RunOptions& options);

/// Plays a scenario with live progress, then writes and prints its results. An interrupt ends
/// the run early, with the results so far.
int play_and_report(const Scenario& scenario, const Plan& plan, Fleet& fleet,
                    const RunOptions& options);

}  // namespace merit
