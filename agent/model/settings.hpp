#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "agent/model/gains.hpp"
#include "agent/model/generator.hpp"
#include "agent/model/law_choice.hpp"
#include "agent/model/machine.hpp"

namespace merit {

enum class GainMode : std::uint8_t {
  fixed,       ///< time is real time, and nothing adapts
  automatic,   ///< time is counted in ticks; h, κ and ν₁ adapt locally
  negotiated,  ///< as automatic, with the gains derived from bounds that the agents agree on
};

/// What an agent assumes of a unit that it cannot reach.
enum class OnSilence : std::uint8_t { trip, hold };

/// How every unit minds the frequency and its ramps, under any law.
struct Regulation {
  double restore_s = 0;  ///< the time constant of the feedback from the frequency; 0 for none
  double horizon_s = 0;  ///< in which a set-point follows the dispatch; 0 for at once
  double nominal_hz = 60;

  bool operator==(const Regulation&) const = default;
};

/// The same for every agent of a fleet.
struct Algorithm {
  GainMode mode = GainMode::negotiated;
  Gains gains;
  unsigned depth = kNegotiatedDepth;  ///< hops across the graph that the gains were chosen for
  double tick_s = 0.01;
  double silence_s = 0.6;  ///< how long a neighbour may be silent before its links are dropped
  bool hard_limits = true;
  OnSilence on_silence = OnSilence::trip;
  std::shared_ptr<const LawChoice> law;  ///< none for dac+L∂
  Regulation regulation;
};

inline std::uint64_t silence_ticks(const Algorithm& algorithm) {
  // With fewer, plain message loss would look like silence.
  constexpr double kLeastTicks = 30;
  return static_cast<std::uint64_t>(
      std::max(std::round(algorithm.silence_s / algorithm.tick_s), kLeastTicks));
}

struct NeighbourSettings {
  std::string id;
  double hear_weight = 0;  ///< aᵢⱼ; 0 if this unit does not hear the neighbour
  double send_weight = 0;  ///< aⱼᵢ; 0 if the neighbour does not listen
};

/// All that an agent is told.
struct AgentSettings {
  std::string id;
  Generator generator;
  double initial_mw = 0;
  std::optional<double> load_mw;  ///< the load that this unit knows, if any
  Algorithm algorithm;
  std::vector<NeighbourSettings> neighbours;
  Machine machine;
  std::optional<double> available_mw;  ///< by the sun or the wind, until that is measured
  /// What its plant feeds into a real grid as it joins. The frequency has never missed that.
  std::optional<double> running_mw;

  /// Its output as it joins a running fleet. A battery's Pmin would be a sudden load.
  [[nodiscard]] double joining_mw() const {
    return machine.storage ? generator.limits_mw().clamp(0.0) : generator.limits_mw().low;
  }
};

}  // namespace merit
