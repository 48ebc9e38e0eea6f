// Ties Merit to the statements of Cherukuri and Cortés' paper, by its numbering.
#include <gtest/gtest.h>

#include <cmath>

#include "coordinator/analysis/conditions.hpp"
#include "coordinator/analysis/spectrum.hpp"
#include "coordinator/experiment/bounds.hpp"
#include "coordinator/model/topology.hpp"
#include "tests/support/files.hpp"
#include "tests/support/simulation.hpp"

namespace merit {
namespace {

Optimum optimum_at(double load_mw, const std::string& without = "") {
  std::vector<Unit> units = paper_fleet().units;
  std::erase_if(units, [&](const Unit& unit) { return unit.id == without; });
  return MeritOrder(generators_of(units)).solve(load_mw);
}

double sum_of_v(const Snapshot& now) {
  double sum = 0;
  for (std::size_t unit = 0; unit < now.states.size(); ++unit) {
    if (now.states[unit] == UnitState::active) sum += now.readings[unit].status.v;
  }
  return sum;
}

BoundsReport bounds_of(const Scenario& scenario) {
  return compare_with_bounds(scenario, plan_fleet(scenario), simulate(scenario))
      .value_or(BoundsReport{});
}

TEST(Paper, TableIHasTheseOptima) {
  const Optimum optimum = optimum_at(2630);
  EXPECT_NEAR(optimum.cost, 32256.754, 5e-4);
  EXPECT_NEAR(optimum.price, 10.51118, 5e-6);
  EXPECT_NEAR(optimum.p_mw[4], 271.180, 5e-4);
  EXPECT_NEAR(optimum.p_mw[10], 43.389, 5e-4);
  EXPECT_NEAR(optimum.p_mw[11], 55.431, 5e-4);
  EXPECT_NEAR(optimum_at(2550).cost, 31417.058, 5e-4);
  EXPECT_NEAR(optimum_at(2300).cost, 28820.520, 5e-4);
  EXPECT_NEAR(optimum_at(2630, "8").cost, 31987.883, 5e-4);
  EXPECT_NEAR(optimum_at(2630, "12").cost, 32044.289, 5e-4);
}

TEST(Paper, Condition5HoldsForItsEpsilon) {
  const Scenario fleet = paper_fleet();
  const Condition condition =
      penalty_condition(generators_of(fleet.units), 2630, kPaperGains.epsilon);
  EXPECT_TRUE(condition.holds());
  EXPECT_NEAR(condition.right, 1 / (2 * (13.1 + 2 * 0.000371 * 85)), 1e-12);
}

TEST(Paper, Condition10HoldsOnBothGraphs) {
  for (const auto& [graph, gap, largest, left] :
       {std::tuple{paper_directed_graph(), 0.3000, 0.4874, 0.2783},
        std::tuple{paper_undirected_graph(), 0.6000, 0.8022, 0.3625}}) {
    EXPECT_TRUE(graph.is_balanced());
    EXPECT_NEAR(lambda2(graph), gap, 5e-5);
    EXPECT_NEAR(lambda_max(graph), largest, 5e-5);
    const Condition condition = spectral_condition(kPaperGains, lambda2(graph), lambda_max(graph));
    EXPECT_NEAR(condition.left, left, 5e-5);
    EXPECT_TRUE(condition.holds());
  }
}

TEST(Paper, Condition14ImpliesCondition10) {
  for (const Graph& graph : {paper_directed_graph(), ring_graph(40), star_graph(9)}) {
    EXPECT_FALSE(distributed_condition(kPaperGains, graph).holds());
    const Gains gains = gains_meeting_distributed_condition(kPaperGains, graph);
    EXPECT_TRUE(distributed_condition(gains, graph).holds());
    EXPECT_TRUE(spectral_condition(gains, lambda2(graph), lambda_max(graph)).holds());
  }
}

TEST(Paper, Theorem41TheCentralisedLawReachesTheOptimum) {
  const Result result =
      simulate(paper_fleet({"algorithm.law=centralized", "fleet.initial=random"}));
  EXPECT_LE(ticks_to_optimum(result), 1000U);
}

TEST(Paper, Equation7TheCentralisedMismatchDecaysAtRateOne) {
  const Result result =
      simulate(scenario_of("paper-centralized", {"duration=3", "algorithm.tick=0.001"}));
  EXPECT_NEAR(result.verdict.mismatch_mw(), -376.5 * std::exp(-3), 0.1);
}

TEST(Paper, Theorem51ItsGainsReachTheOptimumInTheEnd) {
  const Result result =
      simulate(paper_fleet({"algorithm.gains=paper", "algorithm.tick=0.1", "duration=12000"}));
  EXPECT_TRUE(result.verdict.is_optimal) << result.verdict.max_error_mw;
}

TEST(Paper, Remark52NegotiatedGainsSettle) {
  EXPECT_LE(ticks_to_optimum(simulate(scenario_of("negotiated"))), 1500U);
}

TEST(Paper, Remark53BusLoadsGiveTheSameOptimum) {
  EXPECT_NEAR(simulate(scenario_of("bus-loads")).verdict.cost, 31417.058, 0.01);
}

TEST(Paper, Remark53LossesAreBalanced) {
  const Scenario scenario = scenario_of("spreadsheet");
  const Result result = simulate(scenario);
  const Optimum optimum = MeritOrder(generators_of(scenario.units)).solve_with_losses(640);
  EXPECT_GT(result.verdict.losses_mw, 4);
  EXPECT_NEAR(result.verdict.generation_mw, 640 + result.verdict.losses_mw, 1e-3);
  EXPECT_NEAR(result.verdict.cost, optimum.cost, 0.05);
}

TEST(Paper, Lemma54HasTheseConstants) {
  const MismatchDecay decay(kPaperGains);
  EXPECT_NEAR(decay.c1, 3.8643, 5e-5);
  EXPECT_NEAR(decay.c2, 0.31381, 5e-6);
}

TEST(Paper, Proposition55BoundsTheMismatchUnderASine) {
  const auto tracking =
      bounds_of(scenario_of("paper-sine", {"algorithm.tick=0.001", "duration=220"}))
          .tracking.value_or(BoundsReport::Tracking{});
  EXPECT_NEAR(tracking.bound_mw, 217.65, 0.005);
  // A step of 1 ms adds βsh = 1% to the inertia of z, and αβsh to its damping of 5.
  EXPECT_NEAR(tracking.seen_mw, 8.694, 0.1);
}

TEST(Paper, Proposition55TheMismatchVanishesWithTheBursts) {
  const Result result = simulate(scenario_of("paper-bursts", {"duration=1240"}));
  EXPECT_GT(result.mean_abs_mismatch_mw, 1);
  EXPECT_NEAR(result.verdict.mismatch_mw(), 0, 0.01);
}

TEST(Paper, Proposition56BoundsTheRecoveryAfterEachEvent) {
  const BoundsReport bounds = bounds_of(scenario_of("paper-commitment"));
  ASSERT_EQ(bounds.recoveries.size(), 4U);
  for (const auto& recovery : bounds.recoveries)
    EXPECT_LT(recovery.seen_s.value_or(INFINITY), recovery.bound_s);
}

// Σv − ν₂Σℓ is what the token preserves; the load itself moves to its keeper a moment later.
TEST(Paper, TrajectoryInvarianceHoldsThroughLeavesAndJoinsOnTheDirectedGraph) {
  for (const std::size_t leaver : {8U, 3U}) {
    Scenario scenario = paper_fleet();
    scenario.events = {unit_event(6, Action::leave, leaver), unit_event(12, Action::join, leaver)};
    const double nu2 = plan_fleet(scenario).algorithm.gains.nu2;
    const Result result = simulate(scenario, [&](const Snapshot& now) {
      double target_mw = -sum_of_v(now) / nu2;
      for (std::size_t unit = 0; unit < now.states.size(); ++unit) {
        if (now.states[unit] == UnitState::active) target_mw += now.readings[unit].status.load_mw;
      }
      if (now.tick == 602) {
        EXPECT_NEAR(target_mw, 2630, 1e-6) << "just after the token of unit " << leaver;
      }
    });
    EXPECT_LE(ticks_to_optimum(result), 400U);
    // A token that was lost would leave the leaver's output unserved for more than a second.
    const double output_mw = leaver == 3 ? 130 : 60;
    EXPECT_LT(result.events[0].energy_not_served_mwh, 0.5 * output_mw / 3600);
  }
}

TEST(Paper, AJoinerStartsWithNoDebtSoItsOutputIsAbsorbedAtOnce) {
  Scenario scenario = paper_fleet({"duration=9"});
  scenario.events = {unit_event(3, Action::leave, 8), unit_event(8, Action::join, 8)};
  std::uint64_t ticks_linked = 0;
  double least_mw = INFINITY;
  simulate(scenario, [&](const Snapshot& now) {
    if (now.tick <= 800) return;
    if (now.readings[7].status.links_down == 0) ++ticks_linked;
    if (now.tick == 805) {
      EXPECT_NEAR(now.readings[7].status.v, 0, 1e-6) << "while it waits for a round";
    }
    if (ticks_linked <= 30) least_mw = std::min(least_mw, std::abs(now.verdict.mismatch_mw()));
  });
  EXPECT_LE(least_mw, 6) << "of the 60 MW that it brings";
}

using PaperTrajectories = PublicData;

TEST_F(PaperTrajectories, AreReproducedWithinHalfAMegawatt) {
  for (const std::string name : {"step", "sine"}) {
    const Result result =
        simulate(scenario_of("paper-" + name, {"algorithm.tick=0.001", "sample=1"}));
    double worst_mw = 0;
    std::size_t compared = 0;
    for (const auto& row : rows("paper-trajectories.csv")) {
      if (row[0] != name) continue;
      const TraceRow& seen = result.trace.at(std::stoul(row[1]));
      for (std::size_t unit = 0; unit < kPaperUnits; ++unit)
        worst_mw = std::max(worst_mw, std::abs(seen.p_mw[unit] - std::stod(row[2 + unit])));
      ++compared;
    }
    EXPECT_GE(compared, 5U);
    EXPECT_LE(worst_mw, 0.5);
    std::printf("%s: within %.3f MW\n", name.c_str(), worst_mw);
  }
}

}  // namespace
}  // namespace merit
