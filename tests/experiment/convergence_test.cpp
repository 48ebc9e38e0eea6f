// Tick counts are deterministic, so they can be guarded here; wall times belong to the benchmark.
#include <gtest/gtest.h>

#include <algorithm>

#include "coordinator/analysis/plan.hpp"
#include "coordinator/input/scenario/sources.hpp"
#include "coordinator/model/topology.hpp"
#include "coordinator/view/csv_output.hpp"
#include "tests/support/files.hpp"
#include "tests/support/simulation.hpp"

namespace merit {
namespace {

class OnPaperGraph : public testing::TestWithParam<std::string> {
 protected:
  static Scenario fleet(Settings settings = {}) {
    settings.push_back("fleet.topology=paper-" + GetParam());
    return paper_fleet(settings);
  }
};

INSTANTIATE_TEST_SUITE_P(Both, OnPaperGraph, testing::Values("directed", "undirected"),
                         [](const auto& graph) { return graph.param; });

TEST_P(OnPaperGraph, ReachesTheOptimumIn200Ticks) {
  EXPECT_LE(ticks_to_optimum(simulate(fleet())), 200U);
}

TEST_P(OnPaperGraph, ReachesItAtEveryFiftiethMegawattAndBesideTheGap) {
  Scenario scenario = fleet();
  for (int load_mw = 1100; load_mw <= 3400; load_mw += 50) {
    scenario.load.mw = load_mw;
    EXPECT_LE(ticks_to_optimum(simulate(scenario)), 1000U) << load_mw;
  }
  scenario.load.mw = 1184.8;
  EXPECT_LE(ticks_to_optimum(simulate(scenario)), 1000U);
}

TEST_P(OnPaperGraph, ReachesItFromRandomStartsWithSetPointsWithinLimits) {
  for (int seed = 1; seed <= 20; ++seed) {
    const Scenario scenario = fleet({"fleet.initial=random", "seed=" + std::to_string(seed)});
    bool started_outside = false;
    const Result result = simulate(scenario, [&](const Snapshot& now) {
      for (std::size_t unit = 0; unit < kPaperUnits; ++unit) {
        const Interval limits = scenario.units[unit].generator.limits_mw();
        started_outside = started_outside ||
                          (now.tick == 0 && limits.distance_to(now.readings[unit].status.p_mw) > 0);
        ASSERT_EQ(limits.distance_to(now.readings[unit].status.setpoint_mw), 0);
      }
    });
    EXPECT_TRUE(started_outside);
    EXPECT_LE(ticks_to_optimum(result), 1000U) << seed;
  }
}

TEST_P(OnPaperGraph, ReportsALongInfeasibleLoadAndRecovers) {
  for (const auto& [load_mw, shortfall_mw] :
       {std::pair{3600.0, 58.0}, {6000.0, 2458.0}, {500.0, -465.0}}) {
    Scenario scenario = fleet();
    scenario.load.mw = load_mw;
    scenario.events = {load_event(100, 2630)};
    const Result result = simulate(scenario, [expected = shortfall_mw](const Snapshot& now) {
      if (now.tick != 9999) return;
      EXPECT_NEAR(now.verdict.shortfall_mw, expected, 1e-9);
      EXPECT_NEAR(now.verdict.mismatch_mw(), -expected, 1e-6);
      EXPECT_TRUE(now.readings[0].status.is_beyond_capacity);
    });
    EXPECT_LE(ticks_to_optimum(result), 1500U) << load_mw;
  }
}

// The figures of docs/performance.md. A change that improves them should lower them here too.
TEST(Convergence, IsNoSlowerThanTheManualSays) {
  EXPECT_LE(ticks_to_optimum(simulate(paper_fleet())), 89U);
  Scenario scenario = paper_fleet({"fleet.topology=paper-undirected"});
  EXPECT_LE(ticks_to_optimum(simulate(scenario)), 30U);
  for (int load_mw = 1100; load_mw <= 3400; ++load_mw) {
    scenario.load.mw = load_mw;
    ASSERT_LE(ticks_to_optimum(simulate(scenario)), 233U) << load_mw;
  }
}

TEST(Convergence, NegotiatedGainsComeWithinHalfAgainOfAuto) {
  for (const std::string topology :
       {"paper-undirected", "paper-directed", "ring", "star", "auto"}) {
    const std::string graph = "fleet.topology=" + topology;
    EXPECT_LE(2 * ticks_to_optimum(simulate(paper_fleet({graph, "algorithm.gains=negotiated"}))),
              3 * ticks_to_optimum(simulate(paper_fleet({graph}))))
        << topology;
  }
}

// One unit sets the price for the other 59. Without the lead, the fleet swings for longer than
// this.
TEST(Convergence, LinearCostsDoNotSwingForLong) {
  const std::string table =
      std::filesystem::path(fault_case_path("slow-linear")).replace_extension(".csv");
  EXPECT_LE(simulate(scenario_of(table, {"load.mw=9131"})).settled_ticks.value(), 134U);
}

TEST(Convergence, RingsLinesAndStarsSettle) {
  for (const std::string topology : {"ring", "line", "star", "complete", "auto"}) {
    EXPECT_LE(ticks_to_optimum(simulate(paper_fleet({"fleet.topology=" + topology}))), 1500U)
        << topology;
  }
}

// A star's leaves have the greatest κ of all when they are quick, and a joiner's is plain.
TEST(Convergence, TheOthersMakeWayNoFasterThanAJoinerClimbs) {
  constexpr double kLoadMw = 2300;
  for (const std::size_t id : {2U, 3U, 6U, 7U}) {
    Scenario scenario = paper_fleet({"fleet.topology=star"});
    scenario.load.mw = kLoadMw;
    scenario.events = {unit_event(6, Action::leave, id), unit_event(20, Action::join, id)};
    const double goal_mw = MeritOrder(generators_of(scenario.units)).solve(kLoadMw).p_mw[id - 1];
    double least_mw = 0;
    bool has_climbed = false;
    simulate(scenario, [&](const Snapshot& now) {
      if (now.t_s <= 20 || has_climbed) return;
      least_mw = std::min(least_mw, now.verdict.mismatch_mw());
      has_climbed = now.readings[id - 1].status.setpoint_mw > goal_mw - 1;
    });
    EXPECT_TRUE(has_climbed);
    EXPECT_GT(least_mw, -0.005 * kLoadMw) << id;
  }
}

// Two units make a bipartite graph, on which too large a ν₂ rings and then diverges.
TEST(Convergence, FleetsOfOneAndTwoSettle) {
  const std::string one = "{id=1,b=10,c=0.01,pmin=0,pmax=300}";
  for (const std::string& units :
       {one, one + ",{id=2,b=11,c=0.002,pmin=0,pmax=300}", one + ",{id=2,b=11,pmin=0,pmax=300}"}) {
    const ScratchFolder folder;
    const Scenario scenario =
        scenario_of(folder.write("small.toml", "unit=[" + units + "]\n[load]\nmw=220"));
    EXPECT_LE(ticks_to_optimum(simulate(scenario)), 300U) << units;
  }
}

TEST(Convergence, OneSeedGivesOneResult) {
  const auto trace = [](const std::string& seed) {
    const Scenario scenario = scenario_of("lossy-links", {"seed=" + seed, "sample=0.01"});
    return trace_csv(scenario, simulate(scenario));
  };
  EXPECT_EQ(trace("7"), trace("7"));
  EXPECT_NE(trace("7"), trace("8"));
}

TEST(Convergence, GainsThatDivergeAreReportedAsSuch) {
  const Result result =
      simulate(paper_fleet({"algorithm.gains={nu1=1e4,nu2=1e4,alpha=1,beta=1,epsilon=0.02}"}));
  EXPECT_EQ(result.ending, Ending::diverged);
  EXPECT_EQ(result.failures.size(), 1U);
}

TEST(Examples, AllMeetTheirExpectations) {
  const auto examples = built_in_examples();
  EXPECT_GE(examples.size(), 15U);
  for (const Example& example : examples) {
    EXPECT_EQ(simulate(scenario_of(example.name)).failures, std::vector<std::string>{})
        << example.name;
  }
}

using PublicCases = PublicData;

TEST_F(PublicCases, SolveToTheKnownOptima) {
  for (const auto& row : rows("optima.csv")) {
    const Scenario scenario = scenario_of(path(row[0]));
    EXPECT_EQ(scenario.units.size(), std::stoul(row[1])) << row[0];
    EXPECT_NEAR(scenario.load.mw / std::stod(row[2]), 1, 1e-6) << row[0];
    const Optimum optimum = MeritOrder(generators_of(scenario.units)).solve(scenario.load.mw);
    EXPECT_NEAR(optimum.cost / std::stod(row[3]), 1, 1e-6) << row[0];
  }
}

TEST_F(PublicCases, SettleWithNoOptions) {
  std::vector<std::uint64_t> ticks;
  for (const auto& row : rows("optima.csv")) {
    const Result result = simulate(scenario_of(path(row[0])));
    EXPECT_NEAR(result.verdict.cost / std::stod(row[3]), 1, 1e-4) << row[0];
    EXPECT_NEAR(result.verdict.generation_mw / std::stod(row[2]), 1, 1e-4) << row[0];
    ticks.push_back(result.settled_ticks.value_or(1'000'000));
    EXPECT_LE(ticks.back(), 346U) << row[0];
  }
  std::sort(ticks.begin(), ticks.end());
  EXPECT_LE(ticks.at(ticks.size() / 2), 62U);
}

TEST_F(PublicCases, FollowADayOfLoadWithinATenthOfAPerCent) {
  const Result result =
      simulate(scenario_of(path("pglib/pglib_opf_case24_ieee_rts.m"),
                           {"load.profile={file='" + path("load/rts-gmlc-day-ahead.csv") +
                            "',column=[1,2,3],to=86400,speedup=60,scale='fit'}"}));
  EXPECT_EQ(result.t_s, 1440);
  EXPECT_LT(result.mean_abs_mismatch_mw, 1e-3 * result.mean_load_mw);
}

}  // namespace
}  // namespace merit
