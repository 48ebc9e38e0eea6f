#pragma once

#include <string_view>

// How an agent says how it ended. The coordinator reads this from the log's last line, since
// telemetry may not reach it and a process that is not its child leaves no exit status.
namespace merit {

inline constexpr std::string_view kCleanEndWords = "stopped after ";
inline constexpr std::string_view kPlantStoppedWords = "its plant is stopped";
inline constexpr std::string_view kPlantLeftWords = "its plant may still be producing";
inline constexpr std::string_view kPlantHeldWords = "its plant keeps its set-point";

/// The exit status that goes with kPlantLeftWords.
inline constexpr int kPlantLeftStatus = 3;

}  // namespace merit
