#pragma once

#include <string>

#include "agent/wire/last_words.hpp"

namespace merit {

/// What became of the plant of an agent that has stopped.
struct PlantFate {
  enum class Kind : std::uint8_t { stopped, held, left_running, untold };
  Kind kind = Kind::stopped;
  std::string what;  ///< follows the unit's name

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
    return {Kind::untold, "did not say whether its plant stopped"};
  }
};

}  // namespace merit
