#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "coordinator/analysis/plan.hpp"
#include "tests/support/files.hpp"
#include "tests/support/simulation.hpp"

namespace merit {
namespace {

/// Runs the scenario with these gains fixed, one whole step a tick, so that no damper can help.
double error_with_no_damper_mw(Scenario scenario, const Plan& plan, double nu1) {
  scenario.graph = plan.graph;
  scenario.algorithm.mode = GainMode::fixed;
  scenario.algorithm.gains = plan.algorithm.gains;
  scenario.algorithm.gains.nu1 = nu1;
  scenario.algorithm.tick_s = 1;
  scenario.load.sine.reset();
  scenario.duration_s = 20'000;
  double worst_mw = 0;
  const Result result = simulate(scenario, [&](const Snapshot& now) {
    if (now.tick > 19'000) worst_mw = std::max(worst_mw, now.verdict.max_error_mw);
  });
  return result.ending == Ending::diverged ? INFINITY : worst_mw;
}

TEST(Stability, PlannedGainsNeedNoDamperWhereTheRuleAloneRings) {
  for (const char* name : {"moving-load-rings", "moving-load-rings-equal-weights"}) {
    const Scenario scenario = scenario_of(fault_case_path(name));
    const Plan plan = plan_fleet(scenario);
    EXPECT_GT(error_with_no_damper_mw(scenario, plan, 1), 1) << name;
    EXPECT_LT(error_with_no_damper_mw(scenario, plan, plan.algorithm.gains.nu1), 1e-6) << name;
  }
}

TEST(Stability, LeavesTheGainAloneOnTheNamedGraphs) {
  for (const std::string graph :
       {"paper-directed", "paper-undirected", "auto", "ring", "line", "star", "complete"}) {
    EXPECT_EQ(plan_fleet(paper_fleet({"fleet.topology=" + graph})).algorithm.gains.nu1, 1) << graph;
  }
}

}  // namespace
}  // namespace merit
