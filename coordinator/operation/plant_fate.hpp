#pragma once

#include <string>

#include "agent/wire/control.hpp"
#include "agent/wire/last_words.hpp"

namespace merit {

/// What became of the plant of a unit that has left, or whose agent has stopped.
struct PlantFate {
  enum class Kind : std::uint8_t { stopped, held, left_running, untold };
  Kind kind = Kind::stopped;
  std::string what;  ///< follows the unit's name

  static PlantFate untold() { return {Kind::untold, "did not say whether its plant stopped"}; }

  /// By the last line of the agent's log, which is empty if it never ran.
  static PlantFate by_last_words(const std::string& line) {
    if (line.empty()) return {};
    if (line.find(kCleanEndWords) == std::string::npos)
      return {Kind::left_running, "ended without leaving, so " + std::string(kPlantLeftWords)};
    if (const std::size_t at = line.find(kPlantLeftWords); at != std::string::npos)
      return {Kind::left_running, "left, but " + line.substr(at)};
    if (const std::size_t at = line.find(kPlantHeldWords); at != std::string::npos)
      return {Kind::held, "left, and " + line.substr(at)};
    if (line.find(kPlantStoppedWords) != std::string::npos) return {};
    return untold();
  }

  /// By what an agent reports once its unit has left.
  static PlantFate by_report(const Telemetry& report, bool holds_when_out) {
    if (!report.plant || report.plant->is_stopped) return {};
    const PlantReport& plant = *report.plant;
    const bool is_first_release = !report.standing;
    if (is_first_release && plant.condition != PlantCondition::silent) return untold();
    if (holds_when_out) return {Kind::held, "left, and " + std::string(kPlantHeldWords)};
    const bool has_fault = plant.condition > PlantCondition::unavailable;
    return {Kind::left_running,
            "left, but " + std::string(kPlantLeftWords) + (has_fault ? ": " + plant.state : "")};
  }
};

}  // namespace merit
