// Ticks to the optimum, against dual consensus ADMM on the same graph with its best step.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "coordinator/experiment/judge.hpp"
#include "coordinator/system/parallel.hpp"
#include "tests/benchmark/benchmark.hpp"
#include "tests/support/files.hpp"
#include "tests/support/simulation.hpp"

namespace merit {
namespace {

constexpr double kNever = 1e6;
constexpr double kLongestAdmmRun = 20'000;

using Goal = bool Verdict::*;

/// Each unit keeps a price and the sum of its disagreements, and solves its own cost exactly.
/// Like a tick, an iteration is one exchange with the neighbours. Gives up after `cap`.
double admm_ticks(const Scenario& scenario, double step, Goal goal, double cap) {
  const std::size_t size = scenario.units.size();
  const Adjacency heard = scenario.graph.heard();
  const auto shares = scenario.load_shares();
  const std::vector states(size, UnitState::active);
  std::vector<UnitReading> readings(size);
  std::vector<double> price(size);
  std::vector<double> disagreement(size);
  for (std::size_t i = 0; i < size; ++i)
    price[i] = scenario.units[i].generator.cost().marginal(scenario.initial_mw[i]).middle();
  Judge judge(scenario);
  double last_miss = 0;
  for (int tick = 1; last_miss < cap; ++tick) {
    const std::vector<double> before = price;
    for (std::size_t i = 0; i < size; ++i) {
      const auto degree = static_cast<double>(heard[i].size());
      double sum = 0;
      for (const std::size_t j : heard[i]) sum += before[j];
      disagreement[i] += step * (degree * before[i] - sum);
      const double y = step * (degree * before[i] + sum) +
                       shares[i].value_or(0) * scenario.load.mw - disagreement[i];
      const OperatingPoint point =
          scenario.units[i].generator.prox(y, std::max(2 * step * degree, 1e-9), INFINITY);
      readings[i].status.setpoint_mw = point.p_mw;
      price[i] = point.zeta;
    }
    if (!(judge.assess(states, readings, scenario.load.mw).*goal)) last_miss = tick;
    if (tick > last_miss + std::max(100.0, last_miss)) return last_miss + 1;
  }
  return kNever;
}

/// Searches steps from 0.001 to 10,000 at eight a decade, and then finely around the best.
std::pair<double, double> best_admm(const Scenario& scenario, Goal goal) {
  double best_ticks = kNever;
  double best_step = 1;
  const auto attempt = [&](double step, double cap) {
    const double ticks = admm_ticks(scenario, step, goal, std::min(best_ticks, cap));
    if (ticks < best_ticks) std::tie(best_ticks, best_step) = std::pair(ticks, step);
  };
  for (const double cap : {300.0, 3000.0, kLongestAdmmRun}) {
    if (best_ticks < kNever) break;
    for (int eighths = -24; eighths <= 32; ++eighths) attempt(std::pow(10, eighths / 8.0), cap);
  }
  const double coarse = best_step;
  for (int fine = -8; fine <= 8; ++fine)
    attempt(coarse * std::pow(10, fine / 64.0), kLongestAdmmRun);
  return {best_ticks, best_step};
}

double or_never(std::optional<std::uint64_t> ticks) {
  return ticks ? static_cast<double>(*ticks) : kNever;
}

std::string median_and_worst(std::vector<double> values) {
  std::sort(values.begin(), values.end());
  const double median = (values[values.size() / 2] + values[(values.size() - 1) / 2]) / 2;
  const std::string worst = values.back() >= kNever ? fmt::format("over {}", kLongestAdmmRun)
                                                    : fmt::format("{:.4g}", values.back());
  return fmt::format("median {:.4g}, worst {}", median, worst);
}

void measure_public_cases() {
  if (!std::filesystem::exists(public_data_path("optima.csv")))
    return print_row("Public cases", "MERIT_TEST_DATA has none", "");
  const auto cases = public_data_rows("optima.csv");
  std::vector<double> ours(cases.size());
  std::vector<double> theirs(cases.size());
  std::vector<double> ratios(cases.size());
  in_parallel(cases.size(), 0, [&](std::size_t i) {
    const Scenario scenario = scenario_of(public_data_path(cases[i][0]));
    ours[i] = or_never(simulate(scenario).settled_ticks);
    theirs[i] = best_admm(scenario, &Verdict::is_settled).first;
    ratios[i] = ours[i] / theirs[i];
  });
  print_row(fmt::format("Ticks to settle, {} public cases", cases.size()), median_and_worst(ours),
            "ADMM, tuned for each: " + median_and_worst(theirs));
  print_row("Their ratio, case by case", median_and_worst(ratios), "1");
}

}  // namespace

void measure_ticks() {
  const Scenario fleet = benchmark_fleet();
  const auto best = best_admm(fleet, &Verdict::is_optimal);
  print_row("Ticks to 0.1 MW, 15 units on Ĝ at 2630 MW",
            fmt::format("{}", ticks_to_optimum(simulate(fleet))),
            fmt::format("ADMM: {}", best.first));
  print_row("The same on the directed G",
            fmt::format("{}", ticks_to_optimum(simulate(paper_fleet()))),
            "ADMM needs two-way links");

  constexpr std::size_t kLoads = 2301;
  std::vector<double> ours(kLoads);
  std::vector<double> theirs(kLoads);
  in_parallel(kLoads, 0, [&](std::size_t i) {
    Scenario scenario = fleet;
    scenario.load.mw = static_cast<double>(1100 + i);
    ours[i] = or_never(simulate(scenario).ticks_to_optimum);
    theirs[i] = admm_ticks(scenario, best.second, &Verdict::is_optimal, kLongestAdmmRun);
  });
  print_row("On Ĝ, at every MW from 1100 to 3400", median_and_worst(ours),
            "ADMM, same step: " + median_and_worst(theirs));
  measure_public_cases();
}

}  // namespace merit
