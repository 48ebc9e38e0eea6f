#include "coordinator/input/scenario/grid_keys.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "agent/config/algorithm_keys.hpp"
#include "agent/config/machine_keys.hpp"
#include "coordinator/grid/simulated_grid.hpp"

namespace merit {
namespace {

constexpr double kDefaultRestoreSeconds = 20;

const Value* find_key(const Value& root, std::string_view table, std::string_view key) {
  const Value* found = root.find(table);
  return found != nullptr ? found->find(key) : nullptr;
}

/// Blames the key where it is set, and else `other`.
[[noreturn]] void refuse_key(const Value& root, std::string_view table, std::string_view key,
                             const Value& other, std::string_view cause) {
  const Value* value = find_key(root, table, key);
  throw InputError(value != nullptr ? value->place : other.place,
                   fmt::format("{}.{} {}", table, key, cause));
}

bool read_flag(const Value& table, std::string_view key, bool fallback) {
  const Value* value = table.find(key);
  return value != nullptr ? value->boolean() : fallback;
}

void read_grid_table(const Value& table, Scenario& scenario, Notices& notices) {
  table.table({"dynamics", "nominal_hz", "damping", "inertia", "droop", "reheat", "high_pressure",
               "ramp_governors", "lines", "losses", "bus", "line"});
  GridSettings& grid = scenario.grid.emplace();
  grid.keeps_line_limits = read_flag(table, "lines", false);
  grid.has_dynamics = read_flag(table, "dynamics", grid.has_dynamics);
  grid.are_governors_ramped = read_flag(table, "ramp_governors", grid.are_governors_ramped);
  grid.damping = table.number_or("damping", grid.damping, {0, 100});
  grid.turbine = read_turbine(table, notices).or_else(grid.turbine);
  double& nominal_hz = scenario.algorithm.regulation.nominal_hz;
  nominal_hz = table.number_or("nominal_hz", nominal_hz, kNominalHzRange);
}

void check_dynamics(const Value& root, const Scenario& scenario) {
  const Value* grid = root.find("grid");
  const Value& blamed = grid != nullptr ? *grid : root;
  const double longest_s = longest_grid_tick_s(scenario);
  if (longest_s == 0) {
    refuse_key(
        root, "grid", "inertia", blamed,
        "leaves the grid with no inertia at all; some unit needs an inertia and a pmax above 0");
  }
  if (scenario.algorithm.tick_s <= longest_s) return;
  refuse_key(
      root, "algorithm", "tick", blamed,
      fmt::format(
          "is {:g} s, but with this inertia and droop the frequency moves so fast that it may be "
          "{:.2g} s at most",
          scenario.algorithm.tick_s, 0.95 * longest_s));
}

void check_lines_and_losses(const Value& root, const Scenario& scenario) {
  if (!scenario.has_lines_or_losses()) return;
  const std::string_view key = scenario.has_lines() ? "lines" : "losses";
  if (const auto& law = scenario.algorithm.law)
    refuse_key(root, "grid", key, root,
               fmt::format("needs dac+L∂; the law {} dispatches on one bus", in_quotes(law->name)));
  if (scenario.has_real_grid())
    refuse_key(root, "grid", key, root,
               "needs the simulated grid, but a plant reads the frequency of a real one");
}

void note_idle_keys(const Scenario& scenario, Notices& notices) {
  if (scenario.grid || scenario.has_real_grid()) return;
  const auto found =
      std::find_if(scenario.units.begin(), scenario.units.end(),
                   [](const Unit& unit) { return !turbine_toml(unit.machine.turbine).empty(); });
  if (found != scenario.units.end())
    notices.push_back(
        found->place.say("inertia, droop, reheat and high_pressure do nothing without [grid]"));
}

void note_overruled_keys(const Value& root, const Scenario& scenario, Notices& notices) {
  const Value* grid = root.find("grid");
  for (const TurbineKey& key : kTurbineKeys) {
    const Value* value = grid != nullptr ? grid->find(key.name) : nullptr;
    // A resolved scenario spells out the defaults.
    if (value == nullptr || value->number() == GridSettings().turbine.*key.field) continue;
    if (std::all_of(scenario.units.begin(), scenario.units.end(), [&](const Unit& unit) {
          return (unit.machine.turbine.*key.field).has_value();
        }))
      notices.push_back(value->place.say(
          fmt::format("grid.{} does nothing, since every unit has its own", key.name)));
  }
}

void note_lack_of_governors(const Value& root, const Scenario& scenario, Notices& notices) {
  // With this, even a frequency of 0 asks a unit for only 1% of its Pmax.
  constexpr double kDroopOfNoGovernor = 100;
  if (scenario.algorithm.regulation.restore_s == 0) return;
  for (std::size_t unit = 0; unit < scenario.units.size(); ++unit) {
    if (scenario.turbine_of(unit).droop < kDroopOfNoGovernor) return;
  }
  const Value* grid = root.find("grid");
  notices.push_back((grid != nullptr ? *grid : root)
                        .place.say("every droop is so high that no unit has a governor, so the "
                                   "feedback can find neither an unmetered load nor a lost unit"));
}

void note_likely_inverters(const Scenario& scenario, Notices& notices) {
  for (std::size_t i = 0; i < scenario.units.size(); ++i) {
    const Unit& unit = scenario.units[i];
    if ((!unit.machine.storage && !scenario.pmax_profiles.contains(i)) ||
        unit.machine.turbine.high_pressure || unit.machine.turbine.reheat_s ||
        scenario.turbine_of(i).high_pressure == 1)
      continue;
    return notices.push_back(
        unit.place.say(fmt::format("unit {} has the grid's slow steam turbine; for an inverter, "
                                   "give it inertia = 0 and high_pressure = 1",
                                   in_quotes(unit.id))));
  }
}

}  // namespace

void read_grid(const Value& root, Scenario& scenario, Notices& notices) {
  if (const Value* table = root.find("grid")) read_grid_table(*table, scenario, notices);
  const auto& plants = root.list_at("plant");
  const bool has_frequency =
      scenario.has_dynamics() || std::any_of(plants.begin(), plants.end(), [](const Value& plant) {
        return plant.find("frequency") != nullptr;
      });
  Algorithm& algorithm = scenario.algorithm;
  if (has_frequency && find_key(root, "algorithm", "restore") == nullptr)
    algorithm.regulation.restore_s = kDefaultRestoreSeconds;
  if (has_frequency && algorithm.regulation.restore_s > 0 && !algorithm.law &&
      find_key(root, "fleet", "on_silence") == nullptr)
    algorithm.on_silence = OnSilence::hold;
}

void check_machines(const Value& root, Scenario& scenario, Notices& notices) {
  Regulation& regulation = scenario.algorithm.regulation;
  if (regulation.horizon_s == 0 &&
      std::any_of(scenario.units.begin(), scenario.units.end(),
                  [](const Unit& unit) { return unit.machine.ramp.has_value(); })) {
    if (const Value* horizon = find_key(root, "algorithm", "horizon"))
      horizon->fail("cannot be 0, since some unit has a ramp rate");
    regulation.horizon_s = default_horizon_s(scenario.algorithm.tick_s);
  }
  if (scenario.is_centralized && scenario.has_machines()) {
    refuse_key(
        root, "algorithm", "law", root,
        "cannot be centralized with a grid, ramps, a pmax_profile or storage, which need agents");
  }
  check_lines_and_losses(root, scenario);
  note_idle_keys(scenario, notices);
  if (scenario.has_dynamics()) {
    note_likely_inverters(scenario, notices);
    note_overruled_keys(root, scenario, notices);
    note_lack_of_governors(root, scenario, notices);
    return check_dynamics(root, scenario);
  }
  if (scenario.has_real_grid()) return;
  if (!scenario.load.is_metered) {
    refuse_key(
        root, "load", "metered", root,
        "cannot be false without a frequency to tell of the load; add [grid], with its dynamics");
  }
  if (const Value* restore = find_key(root, "algorithm", "restore");
      restore != nullptr && regulation.restore_s > 0) {
    notices.push_back(restore->place.say(
        "there is no frequency without [grid] and its dynamics, so 'restore' is ignored"));
    regulation.restore_s = 0;
  }
}

void compare_regulation(const Regulation& deployed, const Value& root, const Regulation& given,
                        Notices& notices) {
  const auto compare = [&](std::string_view table, std::string_view key,
                           double Regulation::*field) {
    const Value* value = find_key(root, table, key);
    if (value != nullptr && given.*field != deployed.*field)
      value->fail("differs from the deployment's, which only `merit init` sets");
  };
  compare("algorithm", "restore", &Regulation::restore_s);
  compare("algorithm", "horizon", &Regulation::horizon_s);
  compare("grid", "nominal_hz", &Regulation::nominal_hz);
  if (const Value* grid = root.find("grid");
      grid != nullptr && given.restore_s > 0 && deployed.restore_s == 0)
    notices.push_back(grid->place.say(
        "the deployment has no algorithm.restore, so nothing brings the frequency back"));
}

std::string grid_toml(const Scenario& scenario) {
  const auto& grid = scenario.grid;
  if (!grid) return {};
  return fmt::format(
      "\n[grid]\ndynamics = {}\nnominal_hz = {}\ndamping = {}\nramp_governors = {}\n{}",
      grid->has_dynamics, scenario.algorithm.regulation.nominal_hz, grid->damping,
      grid->are_governors_ramped, turbine_toml(grid->turbine));
}

}  // namespace merit
