// From a crash of each unit in turn until the rest are within 0.1 MW of their optimum.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>

#include "coordinator/experiment/player.hpp"
#include "coordinator/fleet/child_launcher.hpp"
#include "coordinator/fleet/live_fleet.hpp"
#include "tests/benchmark/benchmark.hpp"
#include "tests/support/simulation.hpp"

namespace merit {
namespace {

Result on_real_processes(const Scenario& scenario) {
  const Plan plan = plan_fleet(scenario);
  ChildLauncher launcher(plan, std::nullopt);
  LiveFleet fleet(plan, launcher.roster(), launcher);
  return play(scenario, plan, fleet);
}

/// The median and the worst, times `per_tick`.
std::string after_each_crash(bool is_quiet, double per_tick,
                             const std::function<Result(const Scenario&)>& run) {
  Scenario scenario = benchmark_fleet();
  std::vector<double> figures;
  for (std::size_t unit = 0; unit < scenario.units.size(); ++unit) {
    scenario.events = {{.at_s = 3, .action = Action::crash, .unit = unit, .is_quiet = is_quiet}};
    const auto ticks = run(scenario).ticks_to_optimum;
    figures.push_back(ticks ? static_cast<double>(*ticks) * per_tick : INFINITY);
  }
  std::sort(figures.begin(), figures.end());
  return fmt::format("median {:.3g}, worst {:.3g}", figures[figures.size() / 2], figures.back());
}

}  // namespace

void measure_recovery() {
  const auto simulated = [](const Scenario& scenario) { return simulate(scenario); };
  print_row("Ticks from a crash to 0.1 MW, each of 15 units on Ĝ",
            after_each_crash(false, 1, simulated), "");
  print_row("The same for a quiet crash", after_each_crash(true, 1, simulated), "");
  print_row("Seconds from SIGKILL to 0.1 MW, on real processes",
            after_each_crash(false, benchmark_fleet().algorithm.tick_s, on_real_processes), "");
}

}  // namespace merit
