// What the simulated grid adds to a tick.
#include <fmt/core.h>

#include <chrono>
#include <cmath>

#include "coordinator/experiment/player.hpp"
#include "coordinator/fleet/simulated_fleet.hpp"
#include "tests/benchmark/benchmark.hpp"
#include "tests/support/simulation.hpp"

namespace merit {

/// Of whole runs, with the judge and the recorder, under a load that keeps everything moving. The
/// runs take turns, so that a busy moment of the machine slows all alike.
void measure_grid() {
  constexpr int kTurns = 15;
  const Settings moving{"duration=400", "load.sine={amplitude=20,omega=0.1}",
                        "fleet.topology=paper-undirected"};
  const auto with = [&](Settings settings) {
    settings.insert(settings.begin(), moving.begin(), moving.end());
    return paper_fleet(settings);
  };
  const std::vector<std::pair<std::string, Scenario>> runs{
      {"", with({})},
      {"a grid, under trip", with({"grid={}", "fleet.on_silence=trip"})},
      {"a grid and its defaults", with({"grid={}"})},
      {"a grid and ramps", with({"grid={}", "fleet.units=gaing15-ramps.csv", "fleet.ramps=true"})},
      {"hold alone", with({"fleet.on_silence=hold"})}};
  std::vector<double> best_ns(runs.size(), HUGE_VAL);
  for (int turn = 0; turn < kTurns; ++turn) {
    for (std::size_t i = 0; i < runs.size(); ++i) {
      const Scenario& scenario = runs[i].second;
      const Plan plan = plan_fleet(scenario);
      SimulatedFleet fleet(plan);
      const auto start = std::chrono::steady_clock::now();
      const Result result = play(scenario, plan, fleet);
      const std::chrono::duration<double, std::nano> taken =
          std::chrono::steady_clock::now() - start;
      best_ns[i] = std::min(
          best_ns[i], taken.count() / static_cast<double>(result.ticks * scenario.units.size()));
    }
  }
  for (std::size_t i = 1; i < runs.size(); ++i) {
    print_row("A whole run with " + runs[i].first,
              fmt::format("{:.0f} ns an agent tick, {:+.0f}%", best_ns[i],
                          100 * (best_ns[i] / best_ns[0] - 1)),
              fmt::format("Without: {:.0f}", best_ns[0]));
  }
}

}  // namespace merit
