#pragma once

#include <optional>

#include "agent/model/interval.hpp"

// What a unit is physically, beyond its cost and its limits. docs/grid.md has the equations.
namespace merit {

inline constexpr double kSecondsInMinute = 60;
inline constexpr double kSecondsInHour = 3600;
inline constexpr double kDefaultDroop = 0.05;

/// Both are positive.
struct RampRates {
  double down_mw_per_min = 0;
  double up_mw_per_min = 0;

  /// By how much the output can change in that time.
  [[nodiscard]] Interval moves_mw(double seconds) const {
    return {-down_mw_per_min * seconds / kSecondsInMinute,
            up_mw_per_min * seconds / kSecondsInMinute};
  }
};

struct Storage {
  double energy_mwh = 0;
  double initial_mwh = 0;
  double efficiency = 1;  ///< each way
  double speedup = 1;     ///< the battery's seconds in one of the run's

  /// What it can deliver (high) and take in (low) at its terminals, in MW × the run's seconds.
  [[nodiscard]] Interval room_mw_s(double stored_mwh) const;
  /// The change of what it holds.
  [[nodiscard]] double gain_mwh(double output_mw, double seconds) const;
};

/// Each is the grid's unless the unit has its own.
struct Turbine {
  std::optional<double> inertia_s;      ///< H
  std::optional<double> droop;          ///< R
  std::optional<double> reheat_s;       ///< T
  std::optional<double> high_pressure;  ///< F

  [[nodiscard]] Turbine or_else(const Turbine& other) const;
};

struct Machine {
  Turbine turbine;
  std::optional<RampRates> ramp;
  std::optional<Storage> storage;
};

/// Limits that were set while the fleet runs. Where one is not, the unit's own holds.
struct LimitChange {
  std::optional<double> pmin_mw;
  std::optional<double> pmax_mw;

  [[nodiscard]] Interval over(Interval own_mw) const;
  bool operator==(const LimitChange&) const = default;
};

/// The limits of a unit whose plant can be counted on only for `reach_mw`. That may lie outside
/// its own, as when it is stopping.
inline Interval within_reach(Interval limits_mw, Interval own_mw, Interval reach_mw) {
  return limits_mw == own_mw ? reach_mw : reach_mw.clamp(limits_mw);
}

/// The seconds over which a unit looks ahead unless told otherwise. The dispatch needs that long.
double default_horizon_s(double tick_s);

/// What the weather and a battery's charge allow of any output. A battery tapers off, slowly
/// enough for its own ramp rate and for the fleet to take over.
Interval supply_bounds_mw(const Machine& machine, std::optional<double> available_mw,
                          std::optional<double> stored_mwh, double tick_s);

}  // namespace merit
