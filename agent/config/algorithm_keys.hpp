#pragma once

#include <string>

#include "agent/config/value.hpp"
#include "agent/model/settings.hpp"

// The keys of [algorithm] that scenarios and agent files share.
namespace merit {

inline constexpr Interval kNominalHzRange{1, 10'000};

/// Reads tick, silence, limits, gains, restore and horizon. `gains = "auto"` sets the mode and
/// leaves the numbers to whoever knows the fleet.
Algorithm read_algorithm(const Value& table, GainMode default_mode);
Gains read_gains(const Value& table);
OnSilence read_on_silence(const Value& table);

/// An inline table of all six gains.
std::string gains_toml(const Gains& gains);
/// The lines for tick, silence and limits.
std::string timing_toml(const Algorithm& algorithm);
std::string on_silence_toml(OnSilence on_silence);
/// The lines for restore and horizon, of those that are on.
std::string regulation_toml(const Regulation& regulation);

}  // namespace merit
