// Faults that combine, held to the six guarantees of docs/faults.md.
#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>

#include "coordinator/experiment/player.hpp"
#include "coordinator/fleet/simulated_fleet.hpp"
#include "coordinator/model/topology.hpp"
#include "tests/support/files.hpp"
#include "tests/support/simulation.hpp"

namespace merit {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::StartsWith;

constexpr const char* kGuarantees = "expect.guarantees=true";

/// Held to the guarantees. Each of `rows` is id, b, c, pmin and pmax.
Scenario fleet_of(const std::string& rows, Settings settings) {
  const ScratchFolder folder;
  settings.emplace_back(kGuarantees);
  return scenario_of(folder.write("units.csv", "id,b,c,pmin,pmax\n" + rows), settings);
}

struct FaultCase {
  const char* name;
  double from_s;  ///< by when the fleet has settled
  double most_mismatch_mw;
};

class CombinedFaults : public testing::TestWithParam<FaultCase> {};

// The bounds are worked out by hand, so that the judge is not the only witness.
INSTANTIATE_TEST_SUITE_P(Each, CombinedFaults,
                         testing::Values(FaultCase{"crash-loop", 4, 55 + 0.05 * 2630},
                                         FaultCase{"delay-crash-4", 7, 400 + 0.05 * 400},
                                         FaultCase{"flapping-link", 4, 0.01 * 2630},
                                         FaultCase{"hold-leave", 3, 55 + 0.05 * 2630},
                                         FaultCase{"microgrid-26kW", 1.5, 1e-6},
                                         FaultCase{"moving-load-rings", 50, 0.1},
                                         FaultCase{"moving-load-rings-equal-weights", 50, 0.1},
                                         FaultCase{"owner-crash-150", 5, 130 + 0.01 * 26'300},
                                         FaultCase{"owner-link-cut-150", 5, 0.01 * 26'300}),
                         [](const auto& one) {
                           std::string name = one.param.name;
                           std::replace(name.begin(), name.end(), '-', '_');
                           return name;
                         });

TEST_P(CombinedFaults, KeepTheGuarantees) {
  double worst_mw = 0;
  const Result result = simulate(
      scenario_of(fault_case_path(GetParam().name), {kGuarantees}), [&](const Snapshot& now) {
        if (now.t_s >= GetParam().from_s)
          worst_mw = std::max(worst_mw, std::abs(now.verdict.mismatch_mw()));
      });
  EXPECT_THAT(result.failures, IsEmpty());
  EXPECT_GT(result.t_s, GetParam().from_s);
  EXPECT_LE(worst_mw, GetParam().most_mismatch_mw);
}

TEST(Guarantees, HoldForTheDemoAtLongDelays) {
  for (const std::string delay : {"0.1", "0.2", "0.5"}) {
    Scenario scenario = scenario_of("demo", {"network.delay=" + delay, kGuarantees});
    const Result hurried = simulate(scenario);
    EXPECT_THAT(hurried.failures, IsEmpty()) << delay;
    EXPECT_LE(hurried.verdict.max_error_mw, 0.1) << delay;
    // The bounds on the swing start from a settled fleet.
    for (Event& event : scenario.events) event.at_s *= 100 * std::stod(delay);
    const Result rested = simulate(scenario);
    EXPECT_THAT(rested.failures, IsEmpty()) << delay;
    EXPECT_GT(rested.guarantees.value_or(GuaranteesChecked{}).bounded_s,
              scenario.events.back().at_s - scenario.events.front().at_s)
        << delay;
  }
}

TEST(Guarantees, HoldForAnOwnerThatRestartsAgainAndAgainUnderDelay) {
  Scenario scenario = paper_fleet({"network.delay=0.02", kGuarantees});
  for (int restart = 0; restart < 50; ++restart)
    scenario.events.push_back(unit_event(10 + 0.4 * restart, Action::restart, 3));
  const Result result = simulate(scenario);
  EXPECT_THAT(result.failures, IsEmpty());
  for (const EventOutcome& outcome : result.events)
    EXPECT_LE(outcome.peak_imbalance_mw, 130 + 0.05 * 2630);
}

TEST(Guarantees, UnderHoldARestartInsideAPartitionBringsTheWholeShareBack) {
  Scenario scenario = paper_fleet({"fleet.on_silence=hold", "duration=15", kGuarantees});
  scenario.graph = paper_undirected_graph();
  scenario.events = {unit_event(3, Action::crash, 7),
                     {.at_s = 4, .action = Action::partition, .units = {0, 1, 2, 3, 4, 5, 6}},
                     unit_event(6, Action::restart, 7)};
  const Result result = simulate(scenario);
  EXPECT_THAT(result.failures, IsEmpty());
  EXPECT_EQ(result.islands, 2U);
  EXPECT_NEAR(result.verdict.mismatch_mw(), 0, 0.1);
}

TEST(Guarantees, UnderHoldACrashLoopInsideAPartitionAddsUpToNothing) {
  Scenario scenario = paper_fleet({"fleet.topology=paper-undirected", "fleet.on_silence=hold",
                                   "network.loss=0.2", "duration=100", kGuarantees});
  scenario.events = {{.at_s = 15, .action = Action::partition, .units = {0, 1, 2, 3, 4, 5, 6}}};
  for (int restart = 0; restart < 50; ++restart)
    scenario.events.push_back(unit_event(17 + restart, Action::restart, 7));
  const Result result = simulate(scenario);
  EXPECT_THAT(result.failures, IsEmpty());
  EXPECT_NEAR(result.verdict.mismatch_mw(), 0, 0.01 * 2630);
}

TEST(Guarantees, UnderHoldAUnitCutOffInsideALoadStepDoesNotMoveAgainstIt) {
  for (int ticks = 0; ticks < 40; ++ticks) {
    Scenario scenario = fleet_of("1,20,0.01,30,30\n2,12,0.01,0,200\n3,12,0.01,0,100",
                                 {"load.mw=190", "load.known_to=3", "fleet.on_silence=hold",
                                  "network.delay=0.1", "duration=63"});
    scenario.events = {load_event(60, 121),
                       {.at_s = 60 + 0.01 * ticks, .action = Action::partition, .units = {1}}};
    const Result result = simulate(scenario);
    EXPECT_THAT(result.failures, IsEmpty()) << ticks;
    EXPECT_GT(result.guarantees.value_or(GuaranteesChecked{}).bounded_s, 2.9) << ticks;
  }
}

TEST(Guarantees, UnderHoldALeaveThatNobodyKnowsOfNeedsATrip) {
  const std::vector<Event> unheard{{.at_s = 5, .action = Action::partition, .units = {0}},
                                   unit_event(7, Action::leave, 1),
                                   {.at_s = 9, .action = Action::heal}};
  const std::vector<Event> forgotten{unit_event(5, Action::leave, 1),
                                     unit_event(9, Action::restart, 2)};
  for (const std::vector<Event>& events : {unheard, forgotten}) {
    Scenario scenario = fleet_of("1,10,0.01,10,200\n2,11,0.01,10,200",
                                 {"load.mw=150", "fleet.on_silence=hold", "duration=30"});
    scenario.events = events;
    const Result untold = simulate(scenario);
    EXPECT_THAT(untold.failures, ElementsAre(StartsWith("Ends right")));
    EXPECT_THAT(untold.perhaps_held, ElementsAre("1"));
    scenario.events.push_back(unit_event(15, Action::trip, 1));
    const Result told = simulate(scenario);
    EXPECT_THAT(told.failures, IsEmpty());
    EXPECT_THAT(told.perhaps_held, IsEmpty());
  }
}

TEST(Guarantees, TakeNoSlowPassThroughTheRangeOfASineForRest) {
  Scenario scenario = fleet_of(
      "1,10,0,0,100\n2,20,0.01,30,30\n3,20,0.01,30,30\n4,12,0.01,20,100",
      {"load.mw=119", "load.sine={amplitude=2.4,omega=0.05}", "algorithm.gains=negotiated"});
  scenario.events = {unit_event(60, Action::leave, 1), unit_event(60.02, Action::leave, 4),
                     unit_event(60.07, Action::join, 1)};
  const Result result = simulate(scenario);
  EXPECT_THAT(result.failures, IsEmpty());
  EXPECT_NEAR(result.verdict.mismatch_mw(), 0, 0.5);
  scenario.duration_s = 75;
  EXPECT_THAT(simulate(scenario).failures, IsEmpty());
}

TEST(Guarantees, TakeNoLostUnitWithinTheRangeOfASlowSineForRest) {
  Scenario scenario = paper_fleet(
      {kGuarantees, "fleet.topology=ring", "load.mw=2300", "load.sine={amplitude=300,omega=0.01}"});
  scenario.events = {unit_event(20, Action::crash, 1)};
  scenario.events[0].is_quiet = true;
  const Result result = simulate(scenario);
  EXPECT_THAT(result.failures, IsEmpty());
  EXPECT_NEAR(result.verdict.mismatch_mw(), 0, 30);
}

TEST(Guarantees, HoldBesideALinkWhoseClocksAreTooFarApartForItToWork) {
  for (const double fast_rate : {5.95, 6.0, 6.05, 6.5, 10.0}) {
    for (const std::string network : {"{}", "{jitter=0.01}", "{loss=0.002,delay=0.02}"}) {
      Scenario scenario = scenario_of("one-crash", {kGuarantees, "network=" + network});
      scenario.events = {{.at_s = 5, .action = Action::clock, .unit = 1, .rate = 0.1},
                         {.at_s = 5, .action = Action::clock, .unit = 2, .rate = fast_rate},
                         unit_event(6, Action::crash, 1)};
      const Result result = simulate(scenario);
      EXPECT_THAT(result.failures, IsEmpty()) << fast_rate << network;
      EXPECT_NEAR(result.verdict.mismatch_mw(), 0, 0.1) << fast_rate << network;
    }
  }
}

TEST(Guarantees, NameTheOneThatIsBrokenAndStopThere) {
  Scenario scenario = paper_fleet({kGuarantees});
  scenario.events = {cut_event(5, 3, 6, true), unit_event(20, Action::crash, 8)};
  const Plan plan = plan_fleet(scenario);
  SimulatedFleet fleet(plan, [](Message& message) {
    if (message.greeting.sequence == 560) message.values[1] += 100;
  });
  const Result result = play(scenario, plan, fleet);
  EXPECT_THAT(result.failures, ElementsAre(StartsWith("Links alone: at 5.")));
  EXPECT_LT(result.t_s, 6);
}

TEST(Guarantees, NeitherCutShortNorPassARunOfWhichTheyPromiseNothing) {
  const Result flapping = simulate(scenario_of("one-crash", {"network.loss=0.9"}));
  EXPECT_FALSE(flapping.guarantees.value_or(GuaranteesChecked{}).promises_optimum);
  EXPECT_LE(flapping.verdict.max_error_mw, 0.1);
  const Result held = simulate(scenario_of("one-crash", {"fleet.on_silence=hold"}));
  EXPECT_THAT(held.failures, ElementsAre(HasSubstr("did not settle")));
  EXPECT_EQ(held.guarantees.value_or(GuaranteesChecked{}).obstacle, "a crashed unit is held");
}

TEST(Guarantees, SayForHowLongTheyBoundedTheMismatch) {
  const auto bounded_s = [](const std::string& at) {
    const Result result = simulate(scenario_of("one-crash", {"event.1.at=" + at, "duration=4"}));
    return result.guarantees.value_or(GuaranteesChecked{-1}).bounded_s;
  };
  EXPECT_NEAR(bounded_s("3"), 1, 1e-9);
  EXPECT_LT(bounded_s("0.1"), 3) << "the fleet had not settled";
}

TEST(Guarantees, AreRefusedForGainsThatDoNotAdapt) {
  EXPECT_THAT(refusal_of([] {
                paper_fleet({"algorithm.gains=paper", kGuarantees});
              }),
              HasSubstr("guarantees"));
}

TEST(Guarantees, TimedRoundsTakeOverWhileANeighbourIsOfTheFirstRelease) {
  Scenario scenario = paper_fleet();
  scenario.events = {unit_event(4, Action::crash, 3), unit_event(12, Action::restart, 3)};
  const Plan plan = plan_fleet(scenario);
  SimulatedFleet fleet(plan,
                       [](Message& message) { message.roll_call.is_from_first_release = true; });
  const Result result = play(scenario, plan, fleet);
  EXPECT_THAT(result.failures, IsEmpty());
  EXPECT_NEAR(result.events[0].detect_s.value_or(0), 0.6, 0.02) << "they wait out the silence";
  for (const EventOutcome& outcome : result.events) {
    EXPECT_TRUE(outcome.recover_s);
    EXPECT_LE(outcome.peak_imbalance_mw, 130 + 263);
  }
}

}  // namespace
}  // namespace merit
