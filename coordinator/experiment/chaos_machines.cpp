#include "coordinator/experiment/chaos_machines.hpp"

#include <algorithm>

#include "coordinator/experiment/chaos_fleet.hpp"
#include "coordinator/grid/simulated_grid.hpp"

namespace merit {
namespace {

constexpr double kShareWithMachines = 0.25;
// Minutes of a larger fleet would take as long as hundreds of other seeds.
constexpr std::size_t kMostUnitsWithMachines = 20;

void draw_battery(Unit& unit, Random& random) {
  const double mw = std::max(rating_mw_of(unit), 1e-6) / 2;
  unit.generator = {
      Cost(Polynomial({0, draw_rounded(random, 10, 30, 1), draw_rounded(random, 0.5, 5) / mw})),
      {-mw, mw}};
  const double energy_mwh = mw * draw_rounded(random, 5, 120, 1) / kSecondsInHour;
  unit.machine.storage = {
      .energy_mwh = energy_mwh,
      .initial_mwh = energy_mwh * std::clamp(draw_rounded(random, -0.2, 1.2), 0.0, 1.0),
      .efficiency = draw_rounded(random, 0.7, 1)};
  if (random.chance(0.7)) unit.machine.turbine = {.inertia_s = 0, .high_pressure = 1};
}

void draw_ramps(Scenario& fleet, Random& random) {
  for (Unit& unit : fleet.units) {
    if (random.chance(0.15) || rating_mw_of(unit) == 0) continue;
    const double up = rating_mw_of(unit) * draw_rounded(random, 0.2, 3);
    unit.machine.ramp = {random.chance(0.3) ? up * draw_rounded(random, 0.5, 2) : up, up};
  }
  fleet.algorithm.regulation.horizon_s = default_horizon_s(fleet.algorithm.tick_s);
}

void draw_grid(Scenario& fleet, Random& random) {
  GridSettings& grid = fleet.grid.emplace();
  grid.damping = draw_rounded(random, 0.5, 2);
  grid.are_governors_ramped = random.chance(0.7);
  for (Unit& unit : fleet.units) {
    unit.machine.turbine =
        unit.machine.turbine.or_else({.inertia_s = draw_rounded(random, 2, 8),
                                      .droop = draw_rounded(random, 0.03, 0.08),
                                      .reheat_s = draw_rounded(random, 2, 10),
                                      .high_pressure = draw_rounded(random, 0.2, 0.6)});
  }
  if (longest_grid_tick_s(fleet) < fleet.algorithm.tick_s) return fleet.grid.reset();
  Regulation& regulation = fleet.algorithm.regulation;
  regulation.nominal_hz = random.chance(0.5) ? 50 : 60;
  if (random.chance(0.1)) return;
  regulation.restore_s = draw_rounded(random, 10, 40, 1);
  fleet.load.is_metered = random.chance(0.5);
  if (!fleet.algorithm.law)
    fleet.algorithm.on_silence = random.chance(0.8) ? OnSilence::hold : OnSilence::trip;
}

}  // namespace

void draw_machines(Scenario& fleet, ChaosGrids grids) {
  Random random(Random(fleet.seed + 2).next());
  const bool is_drawn =
      random.chance(kShareWithMachines) && fleet.units.size() <= kMostUnitsWithMachines;
  if (grids == ChaosGrids::none || (grids != ChaosGrids::all && !is_drawn)) return;
  const bool has_grid = random.chance(0.7);
  const bool has_ramps = random.chance(0.45);
  if (random.chance(0.4) || (!has_grid && !has_ramps))
    draw_battery(fleet.units[random.below(fleet.units.size())], random);
  if (has_ramps) draw_ramps(fleet, random);
  if (has_grid) draw_grid(fleet, random);
  // A load that moves would excuse the frequency.
  if (random.chance(0.6)) fleet.load.sine.reset();
  for (Unit& unit : fleet.units) {
    if (!fleet.grid) unit.machine.turbine = {};
  }
}

}  // namespace merit
