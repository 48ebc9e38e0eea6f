#pragma once

#include <array>
#include <string>
#include <string_view>

#include "agent/config/value.hpp"
#include "agent/model/machine.hpp"

// A unit's physics, as scenarios and agent files both spell it.
namespace merit {

/// A key of [grid] and of a unit, which is also a column of a table.
struct TurbineKey {
  std::string_view name;
  std::optional<double> Turbine::*field;
  Interval allowed;
};

inline constexpr std::array<TurbineKey, 4> kTurbineKeys{{
    {"inertia", &Turbine::inertia_s, {0, 1000}},
    {"droop", &Turbine::droop, {0.001, kLargestNumber}},
    {"reheat", &Turbine::reheat_s, {0, 3600}},
    {"high_pressure", &Turbine::high_pressure, {0, 1}},
}};

Turbine read_turbine(const Value& table, Notices& notices);
/// From the table of a unit with those limits.
Machine read_machine(const Value& table, Interval limits_mw, Notices& notices);
/// A warning if `droop` looks like a percentage; else empty.
std::string doubt_about_droop(double droop);
bool is_doubtful_inertia(double inertia_s);
inline constexpr std::string_view kDoubtAboutInertia =
    "the inertia is above 20 s, which is rare; it counts in seconds of the unit's own pmax, and "
    "not of a system's base";

/// The keys that are set, a line each.
std::string turbine_toml(const Turbine& turbine);
std::string machine_toml(const Machine& machine);

}  // namespace merit
