#pragma once

#include <optional>
#include <string_view>

#include "coordinator/input/units/unit_roles.hpp"

// The units in which tables give ramp rates and turbines.
namespace merit {

/// What turns a number into MW a minute, seconds or a share.
struct MachineScale {
  double factor = 1;
  int pmax_power = 0;  ///< 1 for a share of Pmax, and -1 for an inertia that is an energy
};

bool is_percent(std::string_view text);

/// Of a title or a unit. Nothing unless it names a time.
std::optional<MachineScale> rate_scale_of(std::string_view text);
/// Of a unit by itself, which may be empty. Nothing if it is none for that role.
std::optional<MachineScale> turbine_scale_of(Role role, std::string_view unit);
/// The same for the units in a title's brackets, or else its last word.
std::optional<MachineScale> turbine_scale_in_title(Role role, std::string_view title);

}  // namespace merit
