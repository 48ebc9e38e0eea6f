#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "agent/config/unit_keys.hpp"
#include "agent/model/settings.hpp"
#include "agent/plant/settings.hpp"
#include "coordinator/model/bus_loads.hpp"
#include "coordinator/model/event.hpp"
#include "coordinator/model/graph.hpp"
#include "coordinator/model/load.hpp"
#include "coordinator/model/loss_matrix.hpp"
#include "coordinator/model/transmission.hpp"

namespace merit {

inline constexpr unsigned kScenarioFormat = 1;
inline constexpr std::size_t kMostUnits = 100'000;
inline constexpr std::size_t kMostLinks = 2'000'000;
inline constexpr std::size_t kMostEvents = 100'000;

/// The sums of Pmin and of Pmax.
Interval capacity_of(const std::vector<Unit>& units);

/// How near its optimum a unit must be to count as there: 0.1 MW for the paper's fleet, and
/// for another the power of ten that is nearest to the same share of its mean unit.
double tolerance_mw_of(const std::vector<Unit>& units);

/// The most that a unit's coming or going can change the balance by.
double rating_mw_of(const Unit& unit);

/// What a run must meet.
struct Expectations {
  std::optional<double> max_error_mw;
  std::optional<double> max_mismatch_mw;
  std::optional<double> max_settled_ticks;
  bool guarantees = false;  ///< the six of docs/faults.md are checked at every tick
  std::optional<double> max_frequency_error_hz;
  std::optional<double> min_frequency_hz;  ///< over the whole run
  std::optional<double> max_overload;      ///< at the end
};

/// [grid], but for its nominal frequency, which agents need too.
struct GridSettings {
  bool has_dynamics = true;
  bool keeps_line_limits = false;
  double damping = 1;                ///< D
  bool are_governors_ramped = true;  ///< else a unit's rates bind only its set-point
  Turbine turbine{.inertia_s = 4, .droop = kDefaultDroop, .reheat_s = 8, .high_pressure = 0.3};
};

/// An experiment with every file read and every name resolved.
struct Scenario {
  std::string title;
  std::optional<double> duration_s;
  std::optional<double> sample_s;
  std::uint64_t seed = 1;

  std::vector<Unit> units;
  std::map<std::size_t, PlantSettings> plants;  ///< by unit; only deployments drive them
  /// Says where two plants name one register. Deployments that were stored so must still open.
  std::optional<InputError> plant_clash;
  Graph graph;
  std::vector<double> initial_mw;
  /// With `auto` gains, the numbers are left to plan_fleet().
  Algorithm algorithm{.mode = GainMode::automatic};
  bool is_centralized = false;
  Load load;
  std::vector<NetworkChange> network;  ///< in force from the start, in order
  std::vector<Event> events;           ///< in order of time
  Expectations expect;
  std::optional<GridSettings> grid;
  std::map<std::size_t, Profile> pmax_profiles;  ///< by unit
  /// A case has one even if its limits are not kept, so that a result can tell of overloads.
  std::shared_ptr<const Transmission> transmission;
  std::shared_ptr<const LossMatrix> losses;

  /// Gives the seed to a law other than dac+L∂, for its own random numbers.
  void seed_law();
  /// As algorithm.law has it, but a file without its folder.
  [[nodiscard]] std::string law_name() const;
  /// The part of the total load that each unit knows; empty for a unit that knows none.
  [[nodiscard]] std::vector<std::optional<double>> load_shares() const;
  /// Returns the new total. With lines, a unit in the event stands for its bus of the grid.
  double change_load(const Event& event, BusLoads& buses, double total_mw) const;
  /// Whether some plant reports a load.
  [[nodiscard]] bool has_metered_load() const;
  /// Whether some plant reads the frequency, so that a deployment is on a grid that is not ours.
  [[nodiscard]] bool has_real_grid() const;
  [[nodiscard]] bool has_dynamics() const { return grid && grid->has_dynamics; }
  [[nodiscard]] bool has_lines() const { return grid && grid->keeps_line_limits; }
  [[nodiscard]] bool has_lines_or_losses() const { return has_lines() || losses; }
  /// Whether outputs take time, so that a run starts from a settled fleet.
  [[nodiscard]] bool starts_at_rest() const;
  /// Whether it has a grid, ramps, weather or storage, and so needs the simulated grid.
  [[nodiscard]] bool has_machines() const;
  [[nodiscard]] bool has_weather_or_storage() const;
  /// When the run ends, if a duration or a profile says so.
  [[nodiscard]] std::optional<double> fixed_end_s() const;
  [[nodiscard]] bool has_fixed_end() const { return fixed_end_s().has_value(); }
  /// With all four values.
  [[nodiscard]] Turbine turbine_of(std::size_t unit) const;
  /// What its agent is told. Of the turbine, that is the droop alone.
  [[nodiscard]] Machine agents_machine(std::size_t unit) const;
  /// About the longest that the machines and the feedback take to cross the fleet's range.
  [[nodiscard]] double longest_lag_s() const;
  /// The first tick at or after `t_s`.
  [[nodiscard]] std::uint64_t tick_at(double t_s) const;
  /// For people, as in "unit 8 leaves".
  [[nodiscard]] std::string describe(const Event& event) const;
};

}  // namespace merit
