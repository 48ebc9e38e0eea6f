#include <fmt/core.h>

#include <algorithm>
#include <functional>

#include "agent/config/algorithm_keys.hpp"
#include "coordinator/analysis/conditions.hpp"
#include "coordinator/analysis/optimum.hpp"
#include "coordinator/analysis/plan.hpp"
#include "coordinator/analysis/spectrum.hpp"
#include "coordinator/cli/commands.hpp"
#include "coordinator/grid/simulated_grid.hpp"
#include "coordinator/model/connectivity.hpp"
#include "coordinator/model/topology.hpp"
#include "coordinator/view/digits.hpp"
#include "coordinator/view/terminal.hpp"

namespace merit {
namespace {

void row(std::string_view label, std::string_view text) {
  fmt::print("  {:<22}{}\n", label, text);
}

std::string verdict_on(const Condition& condition) {
  if (condition.holds())
    return fmt::format("holds: {:.4g} < {:.4g}, with a margin of {:.3g}×", condition.left,
                       condition.right, condition.right / condition.left);
  return fmt::format("missed: {:.4g} ≥ {:.4g}, by {:.3g}×", condition.left, condition.right,
                     condition.left / condition.right);
}

/// Judged by the two-way links alone, which errs on the safe side.
std::size_t failures_survived(const Graph& graph) {
  constexpr std::size_t kMostTried = 3;
  // The test takes quadratic time on a long thin graph.
  constexpr std::size_t kLargestThin = 2000;
  Adjacency listeners = graph.listeners();
  for (auto& list : listeners) std::sort(list.begin(), list.end());
  Adjacency two_way(graph.size);
  for (const Link& link : graph.links) {
    if (std::binary_search(listeners[link.to].begin(), listeners[link.to].end(), link.from))
      two_way[link.from].push_back(link.to);
  }
  std::size_t failures = std::min(kMostTried, graph.size - 1);
  const bool is_thin = graph.links.size() < 3 * graph.size;
  if (is_thin && graph.size > kLargestThin) return 0;
  while (failures > 0 && !survives_failures(two_way, failures)) --failures;
  return failures;
}

void show_fleet(const Scenario& scenario) {
  const Interval capacity_mw = capacity_of(scenario.units);
  const double load_mw = scenario.load.at(0, scenario.load.mw);
  fmt::print("Fleet\n");
  row("units", fmt::format("{}, together {} to {} MW", scenario.units.size(),
                           plain_number(capacity_mw.low), plain_number(capacity_mw.high)));
  row("load at the start",
      fmt::format("{} MW{}, {}", plain_number(load_mw),
                  capacity_mw.distance_to(load_mw) > 0 ? " (infeasible)" : "",
                  scenario.load.known_to
                      ? "known to unit " + scenario.units[*scenario.load.known_to].id
                      : "as bus loads"));
  if (const double tolerance_mw = tolerance_mw_of(scenario.units);
      tolerance_mw != kPaperToleranceMw)
    row("tolerance", plain_number(tolerance_mw) + " MW, by the size of the units");
  row("events", std::to_string(scenario.events.size()));
}

void show_machines(const Scenario& scenario) {
  if (!scenario.has_machines()) return;
  const Regulation& regulation = scenario.algorithm.regulation;
  const auto count = [&](auto has) {
    return std::count_if(scenario.units.begin(), scenario.units.end(), has);
  };
  fmt::print("\nMachines\n");
  if (scenario.has_dynamics()) {
    row("frequency", fmt::format("{:g} Hz, for ticks of up to {:.2g} s", regulation.nominal_hz,
                                 0.95 * longest_grid_tick_s(scenario)));
    row("load", scenario.load.is_metered ? "metered" : "not metered");
  }
  if (regulation.restore_s > 0) {
    row("feedback",
        fmt::format("over {:g} s, with on_silence = {}", regulation.restore_s,
                    scenario.algorithm.on_silence == OnSilence::hold ? "hold" : "trip"));
  }
  if (regulation.horizon_s > 0) {
    row("ramps", fmt::format("{} units, with a horizon of {:g} s",
                             count([](const Unit& unit) { return unit.machine.ramp.has_value(); }),
                             regulation.horizon_s));
  }
  if (scenario.has_lines()) {
    const std::vector<Line>& lines = scenario.transmission->lines;
    row("lines",
        fmt::format("{} between {} buses; {} are in service and have a rating", lines.size(),
                    scenario.transmission->buses.size(),
                    std::count_if(lines.begin(), lines.end(), std::mem_fn(&Line::is_limited))));
  }
  if (scenario.losses) row("losses", "by a B-matrix");
  row("weather; batteries",
      fmt::format("{} units; {} units", scenario.pmax_profiles.size(),
                  count([](const Unit& unit) { return unit.machine.storage.has_value(); })));
}

void show_graph(const Plan& plan, double gap, double largest) {
  const Graph& graph = plan.graph;
  fmt::print("\nGraph{}\n", plan.algorithm.mode == GainMode::fixed
                                ? ""
                                : " (weights scaled so that the largest degree is 1)");
  row("links", fmt::format("{}, counting each direction", graph.links.size()));
  const std::size_t failures = failures_survived(graph);
  row("strongly connected",
      failures > 0 ? fmt::format("yes, also after any {} of its units fail", failures) : "yes");
  row("weight-balanced",
      graph.is_balanced() ? "yes" : "no; the paper assumes it, but Merit does not need it");
  row("λ₂(L+Lᵀ)", fmt::format("{:.4f}", gap));
  row("λmax(LᵀL)", fmt::format("{:.4f}", largest));
}

void show_conditions(const Scenario& scenario, const Plan& plan, double gap, double largest) {
  const Gains& gains = plan.algorithm.gains;
  fmt::print("\nThe paper's conditions (sufficient, not necessary)\n");
  row("(5) exact penalty",
      verdict_on(penalty_condition(generators_of(scenario.units),
                                   scenario.load.at(0, scenario.load.mw), gains.epsilon)));
  if (scenario.units.size() > 1) {
    row("(10) by the spectrum", verdict_on(spectral_condition(gains, gap, largest)));
    row("(14) by bounds", verdict_on(distributed_condition(gains, plan.graph)));
    // Explicit gains use the weights as given, so these are worked out for those.
    row("gains that meet (14)",
        gains_toml(gains_meeting_distributed_condition(gains, scenario.graph)) +
            "  # far too slow to run");
  }
  const MismatchDecay decay(gains);
  row("Lemma 5.4", fmt::format("c₁ = {:.5g}, c₂ = {:.5g} per {}", decay.c1, decay.c2,
                               plan.algorithm.mode == GainMode::fixed ? "second" : "tick"));
}

}  // namespace

int command_check(const ScenarioOptions& options) {
  const Scenario scenario = options.read_to_run();
  if (const auto& clash = scenario.plant_clash) throw *clash;
  const Plan plan = plan_fleet(scenario);
  const double gap = lambda2(plan.graph);
  const double largest = lambda_max(plan.graph);
  show_fleet(scenario);
  show_machines(scenario);
  show_graph(plan, gap, largest);
  fmt::print("\nAlgorithm\n");
  row("law", describe_law(scenario));
  if (!plan.algorithm.law) row("gains", describe_gains(plan.algorithm));
  row("tick", fmt::format("{:g} s; a link is dropped after {} silent ticks", plan.algorithm.tick_s,
                          silence_ticks(plan.algorithm)));
  if (!plan.algorithm.law) show_conditions(scenario, plan, gap, largest);
  return kDone;
}

}  // namespace merit
