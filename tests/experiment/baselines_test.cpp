#include <gmock/gmock.h>

#include <cmath>

#include "coordinator/analysis/law_fit.hpp"
#include "coordinator/experiment/chaos.hpp"
#include "coordinator/fleet/simulated_fleet.hpp"
#include "coordinator/fleet/step_search.hpp"
#include "coordinator/system/process.hpp"
#include "tests/support/simulation.hpp"

namespace merit {
namespace {

Scenario two_way_fleet_under(const std::string& law, Settings settings = {}) {
  settings.insert(settings.begin(), {"fleet.topology=paper-undirected", "algorithm.law=" + law});
  return paper_fleet(settings);
}

Scenario with_best_step(Scenario scenario) {
  scale_step(scenario, search_step({scenario}, {}, 1).factor);
  return scenario;
}

TEST(Baselines, TunedTheyAreAsQuickAsPublishedAndSurviveLoss) {
  for (const auto& [law, most_ticks] : {std::pair("admm", 75U), {"gradient-tracking", 70U}}) {
    const Scenario tuned = with_best_step(two_way_fleet_under(law));
    EXPECT_LE(ticks_to_optimum(simulate(tuned)), most_ticks) << law;
    for (int seed = 1; seed <= 5; ++seed) {
      Scenario lossy =
          two_way_fleet_under(law, {"network.loss=0.2", "seed=" + std::to_string(seed)});
      lossy.algorithm = tuned.algorithm;
      EXPECT_LE(ticks_to_optimum(simulate(lossy)), 100U) << law << " " << seed;
    }
  }
}

TEST(Baselines, MismatchFeedbackLosesItsBalanceWithAMessage) {
  EXPECT_LE(ticks_to_optimum(simulate(two_way_fleet_under("mismatch-feedback"))), 1000U);
  const Result lossy =
      simulate(two_way_fleet_under("mismatch-feedback", {"network.loss=0.2", "duration=30"}));
  EXPECT_GT(std::abs(lossy.verdict.mismatch_mw()), 10);
}

TEST(Baselines, ConsensusInnovationsNearsTheOptimumAsItsGainsDecay) {
  const auto error_mw = [](const std::string& duration) {
    return simulate(two_way_fleet_under("consensus-innovations", {"duration=" + duration}))
        .verdict.max_error_mw;
  };
  EXPECT_LT(error_mw("50"), error_mw("5") / 5);
  EXPECT_LT(error_mw("50"), 2);
}

TEST(Baselines, DefaultStepsServeEveryNamedGraph) {
  for (const char* law : {"admm", "gradient-tracking", "mismatch-feedback"}) {
    for (const std::string graph : {"auto", "ring", "star", "complete"}) {
      EXPECT_TRUE(simulate(two_way_fleet_under(law, {"fleet.topology=" + graph})).ticks_to_optimum)
          << law << " " << graph;
    }
  }
}

TEST(Baselines, SayWhatTheyCannotTake) {
  const auto refusal = [](const std::string& example, const Settings& settings) {
    return refusal_of([&] { scenario_of(example, settings); });
  };
  using testing::HasSubstr;
  EXPECT_THAT(refusal("demo", {"algorithm.law=admm"}),
              HasSubstr("needs two-way links, but the link from unit '2' to unit '1'"));
  for (const std::string law : {"gradient-tracking", "mismatch-feedback", "consensus-innovations"})
    EXPECT_THAT(refusal("matpower", {"algorithm.law=" + law}), HasSubstr("strictly convex costs"));
  EXPECT_THAT(refusal("demo", {"algorithm.law=admm", "fleet.on_silence=hold"}), HasSubstr("hold"));
  EXPECT_THAT(refusal("demo", {"algorithm.law=admm", "algorithm.parameters.rho=1"}),
              HasSubstr("rho"));
  EXPECT_THAT(refusal("demo", {"algorithm.law=admm", "algorithm.parameters.step=0"}),
              HasSubstr("step"));
  EXPECT_THAT(refusal("demo", {"algorithm.law=admn"}), HasSubstr("admm, gradient-tracking"));
}

class RobustLaw : public testing::TestWithParam<std::string> {
 protected:
  static Scenario fleet(const Settings& settings) {
    return two_way_fleet_under(
        GetParam() == "starter" ? sibling_program("starter.so").string() : GetParam(), settings);
  }
};

TEST_P(RobustLaw, EndsRightUnderLossDelayAMovingLoadAndUnitsThatComeAndGo) {
  Scenario scenario = fleet({"network={loss=0.2,delay=0.01,reorder=0.05,duplicate=0.05}",
                             "load.sine={amplitude=0.02,omega=0.5}", "expect.guarantees=true"});
  scenario.events = {unit_event(2, Action::crash, 3),   load_event(3, 2500),
                     unit_event(4, Action::leave, 8),   cut_event(4.5, 1, 4),
                     unit_event(5, Action::restart, 3), unit_event(5.02, Action::restart, 5)};
  const Result result = simulate(scenario);
  EXPECT_THAT(result.failures, testing::IsEmpty());
  EXPECT_LT(result.verdict.max_error_mw, 0.14);
}

TEST_P(RobustLaw, ServesTheLossesOfItsUnits) {
  Scenario scenario = fleet({});
  for (Unit& unit : scenario.units)
    unit.generator = {unit.generator.cost(), unit.generator.limits_mw(), Polynomial({0, 0, 4e-5})};
  const Result result = simulate(scenario);
  EXPECT_GT(result.verdict.losses_mw, 30);
  EXPECT_TRUE(result.ticks_to_optimum);
}

TEST_P(RobustLaw, HealsAPartition) {
  const Result result =
      simulate(fleet({R"(event=[{at=2,do="partition",units=[1,2,3,4]},{at=5,do="heal"}])"}));
  EXPECT_EQ(result.events[0].most_islands, 2U);
  EXPECT_TRUE(result.ticks_to_optimum);
}

INSTANTIATE_TEST_SUITE_P(Laws, RobustLaw, testing::Values("admm", "gradient-tracking", "starter"));

TEST(Baselines, ChaosDrawsFleetsThatALawCanTakeAndCatchesOneThatIsWrong) {
  const auto failures = [](const std::string& name, std::uint64_t seeds) {
    LawChoice law = *two_way_fleet_under(name).algorithm.law;
    law.parameters.clear();
    const auto shared = std::make_shared<const LawChoice>(law);
    int count = 0;
    for (std::uint64_t seed = 1; seed <= seeds; ++seed) {
      count +=
          try_chaos_seed(
              seed, [](const Plan& plan) { return std::make_unique<SimulatedFleet>(plan); }, shared)
              .has_value();
    }
    return count;
  };
  EXPECT_EQ(failures("admm", 8), 0);
  EXPECT_GT(failures("mismatch-feedback", 1), 0);
}

TEST(StepSearch, ServesTheWorstRunOrTheMedianAsAsked) {
  std::vector<Scenario> runs;
  for (const char* mw : {"1300", "1700", "2100", "2630", "3150"})
    runs.push_back(two_way_fleet_under("admm", {std::string("load.mw=") + mw}));
  const auto sorted_ticks = [&](double factor) {
    std::vector<double> ticks;
    for (Scenario scenario : runs) {
      scale_step(scenario, factor);
      ticks.push_back(static_cast<double>(ticks_to_optimum(simulate(scenario))));
    }
    std::sort(ticks.begin(), ticks.end());
    return ticks;
  };
  const BestStep median = search_step(runs, {}, 2);
  const BestStep worst = search_step(runs, {.is_worst = true}, 2);
  EXPECT_EQ(median.score, sorted_ticks(median.factor)[2]);
  EXPECT_EQ(worst.score, sorted_ticks(worst.factor).back());
  EXPECT_LT(median.score, sorted_ticks(worst.factor)[2]);
  EXPECT_LT(worst.score, sorted_ticks(median.factor).back());
  EXPECT_EQ(search_step(runs, {.is_worst = true}, 1).factor, worst.factor);
}

TEST(Traffic, IsCountedFromTheLastEventUntilTheOptimumWhetherOrNotItArrives) {
  Scenario scenario = two_way_fleet_under("gradient-tracking", {"network.loss=0.1"});
  scenario.events = {load_event(2, 2500)};
  const Result result = simulate(scenario, {}, {.counts_traffic = true});
  const std::uint64_t links = scenario.graph.links.size();
  EXPECT_EQ(result.traffic.value().messages, links * result.ticks);
  const Traffic traffic = result.traffic_to_optimum.value();
  EXPECT_EQ(traffic.messages, links * ticks_to_optimum(result));
  EXPECT_EQ(traffic.numbers, 2 * traffic.messages);
  EXPECT_GT(traffic.bytes, 8 * traffic.numbers);
  EXPECT_EQ(result.verdict.cost, simulate(scenario).verdict.cost);
}

}  // namespace
}  // namespace merit
