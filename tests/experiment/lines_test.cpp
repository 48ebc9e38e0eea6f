// Agents within line limits and with losses, and how both go with faults.
#include <gmock/gmock.h>

#include <algorithm>
#include <cstring>

#include "coordinator/analysis/plan.hpp"
#include "coordinator/experiment/player.hpp"
#include "coordinator/fleet/simulated_fleet.hpp"
#include "coordinator/input/scenario/scenario_writer.hpp"
#include "coordinator/view/line_rows.hpp"
#include "coordinator/view/summary.hpp"
#include "coordinator/view/terminal.hpp"
#include "tests/support/files.hpp"
#include "tests/support/lines.hpp"

namespace merit {
namespace {

using testing::Contains;
using testing::HasSubstr;

const Settings kBadLinks{"network.loss=0.2", "network.delay=0.05"};

/// The 15 units on eight buses, where lines 4 and 6 bind, with the events as TOML.
Scenario eight_buses(const std::string& events, Settings settings = {}) {
  settings.insert(settings.begin(), "event=[" + events + "]");
  return scenario_of("line-faults", settings);
}

void expect_optimal_within_ratings(const Result& result) {
  EXPECT_EQ(result.failures, std::vector<std::string>{});
  EXPECT_NEAR(result.verdict.cost / result.verdict.optimal_cost, 1, 1e-4);
  EXPECT_NEAR(result.verdict.generation_mw / result.verdict.load_mw, 1, 1e-4);
  EXPECT_LE(result.verdict.max_overload, 1e-3);
}

LineRow dearest_line(const Result& result) {
  const std::vector<LineRow> rows = binding_lines(result);
  return *std::max_element(rows.begin(), rows.end(), [](const LineRow& one, const LineRow& other) {
    return one.price < other.price;
  });
}

TEST(Lines, AgentsFindEachBusesPrice) {
  const Result result = simulate(scenario_of("triangle"));
  expect_optimal_within_ratings(result);
  EXPECT_NEAR(result.readings[0].status.zeta, 10, 1e-3);
  EXPECT_NEAR(result.readings[1].status.zeta, 20, 1e-3);
  EXPECT_NEAR(dearest_line(result).price, 30, 0.01);
}

TEST(Lines, APricePassesOnWhenItsKeeperGoes) {
  for (const std::string how :
       {"do='crash'", "do='crash',quiet=true", "do='leave'", "do='pause',seconds=20"}) {
    SCOPED_TRACE(how);
    std::map<double, KeptPrice> line_6;
    const Result result = simulate(
        eight_buses("{at=10,unit=3," + how + "}", {"duration=60"}), [&](const Snapshot& now) {
          if (now.tick % 100 == 0)
            line_6[std::round(now.t_s)] = kept_prices(now.states, now.readings)[5];
        });
    // Units 3, 10 and 15 are at one end of it, and 7 and 13 at the other.
    EXPECT_EQ(line_6[9].keeper, 2U);
    EXPECT_EQ(line_6[12].keeper, 6U);
    EXPECT_GT(line_6[12].price, 0.9);
    EXPECT_EQ(result.failures, std::vector<std::string>{});
  }
}

TEST(Lines, AreKeptEvenIfAllThreeThatHearAMeterDie) {
  const Result result = simulate(
      eight_buses("{at=5,do='crash',unit=3},{at=5,do='crash',unit=7},{at=5,do='crash',unit=10},"
                  "{at=5,do='load',mw=2000},{at=5,do='line',line=6,rating=90}"));
  expect_optimal_within_ratings(result);
  EXPECT_EQ(binding_numbers(result), "6");
  EXPECT_EQ(dearest_line(result).keeper, 12U);
}

TEST(Lines, HaveOneKeeperAgainAfterAPartition) {
  std::map<double, int> keepers;
  const Result result =
      simulate(eight_buses("{at=10,do='partition',units=[1,3,4,6]},{at=20,do='heal'}",
                           {"fleet.on_silence=hold"}),
               [&](const Snapshot& now) {
                 for (const UnitReading& reading : now.readings) {
                   for (const HeardPrice& heard : reading.line_prices) {
                     if (heard.line == 5 && heard.is_keeper && now.tick % 100 == 0)
                       ++keepers[std::round(now.t_s)];
                   }
                 }
               });
  EXPECT_EQ(keepers[9], 1);
  EXPECT_EQ(keepers[19], 2);
  EXPECT_EQ(keepers[21], 1);
  expect_optimal_within_ratings(result);
}

TEST(Lines, FollowAnOutageARatingAndTheirUndoing) {
  const double whole = simulate(eight_buses("")).verdict.cost;
  for (const std::string change : {"line=11,in_service=false", "from=6,to=2,rating=200"}) {
    const std::string event = "{at=5,do='line'," + change + "}";
    const Result result = simulate(eight_buses(event));
    expect_optimal_within_ratings(result);
    EXPECT_GT(result.verdict.cost, whole + 10);
    EXPECT_NEAR(
        simulate(
            eight_buses(event +
                        ",{at=9,do='line',line=11,reset=true},{at=9,do='line',line=5,reset=true}"))
            .verdict.cost,
        whole, 0.1);
  }
}

TEST(Lines, TheLoadOfOneBusIsDrawnThere) {
  const Result result =
      simulate(scenario_of("triangle", {"event=[{at=5,do='load',unit='dear',mw=60}]"}));
  expect_optimal_within_ratings(result);
  EXPECT_NEAR(result.output_mw(0), 180, 0.1);
  EXPECT_NEAR(result.output_mw(1), 180, 0.1);
}

TEST(Lines, ABusesLoadIsItsOwnWhoeverKnowsIt) {
  const Result result = simulate(scenario_of(
      "triangle",
      {"grid.bus.1.load=40",
       "event=[{at=1,do='load',unit='cheap',mw=70},{at=2,do='load',unit='cheap',mw=50}]"}));
  expect_optimal_within_ratings(result);
  EXPECT_NEAR(result.output_mw(0), 230, 0.1);
  EXPECT_NEAR(result.output_mw(1), 120, 0.1);
}

TEST(Lines, GoWithEveryOtherFeature) {
  const std::string faults =
      "{at=3,do='crash',unit=3},{at=6,do='line',line=11,in_service=false},"
      "{at=9,do='restart',unit=3}";
  for (const Settings& settings : std::vector<Settings>{
           kBadLinks,
           {"algorithm.gains=negotiated", "fleet.topology=paper-directed"},
           {"fleet.on_silence=hold", "fleet.topology=ring"},
           {"grid.dynamics=true", "load.metered=false"},
           {"fleet.units=gaing15-ramps.csv", "fleet.ramps=true", "grid.dynamics=true",
            "network.loss=0.2"},
           {"grid.losses=gaing15-losses.csv", "network.loss=0.2", "network.delay=0.05"}}) {
    SCOPED_TRACE(settings.front());
    expect_optimal_within_ratings(simulate(eight_buses(faults, settings)));
  }
}

TEST(Lines, StayWithinTheirRatingsUnderAMovingLoad) {
  double worst = -1;
  simulate(eight_buses("", {"duration=130", "load.sine={amplitude=60,omega=0.05}", "expect={}"}),
           [&](const Snapshot& now) {
             if (now.t_s > 10) worst = std::max(worst, now.verdict.max_overload);
           });
  EXPECT_NEAR(worst, 0, 0.01);
}

TEST(Lines, ACaseThatCannotBeServedStaysBoundedAndRecovers) {
  const std::string derating = "{at=3,do='line',line=3,rating=80}";
  const Scenario scenario =
      scenario_of("triangle", {"event=[" + derating + "]", "expect={}", "duration=100"});
  const Result result = simulate(scenario);
  EXPECT_NEAR(result.verdict.max_overload, 0.25, 1e-6);
  EXPECT_NEAR(result.verdict.mismatch_mw(), 0, 1e-6);
  EXPECT_DOUBLE_EQ(dearest_line(result).price, kDearestLineRatio * 20);
  EXPECT_THAT(remarks_on(scenario, result),
              Contains(HasSubstr("overloads line 3 (1–3) by 25.0% (20 MW)")));

  const Result after = simulate(
      scenario_of("triangle", {"event=[" + derating + ",{at=100,do='line',line=3,reset=true}]"}));
  expect_optimal_within_ratings(after);
  EXPECT_LT(ticks_to_optimum(after), 3000U);
}

/// How many lines a message tells of, by tick.
std::map<std::uint64_t, std::size_t> traffic_of(const Scenario& scenario) {
  const Plan plan = plan_fleet(scenario);
  std::size_t told = 0;
  SimulatedFleet fleet(plan, [&](Message& message) { told = message.lines.size(); });
  std::map<std::uint64_t, std::size_t> lines_told;
  play(scenario, plan, fleet, {.watch = [&](const Snapshot& now, const Result&, const Director&) {
         lines_told[now.tick] = told;
         return true;
       }});
  return lines_told;
}

TEST(Lines, CostTrafficOnlyWhileTheyBind) {
  auto lines_told = traffic_of(
      eight_buses("{at=20,do='line',line=4,rating=0},{at=20,do='line',line=6,rating=900}",
                  {"duration=40", "expect={}"}));
  EXPECT_EQ(lines_told[1900], 2U);
  EXPECT_EQ(lines_told[4000], 0U);
}

TEST(Lines, OneThatSoonBindsAgainIsToldOfForLonger) {
  auto lines_told = traffic_of(
      scenario_of("triangle", {"duration=60", "expect={}",
                               "event=[{at=5,do='line',line=3,rating=900},{at=15,do='line',line=3,"
                               "reset=true},{at=20,do='line',line=3,rating=900}]"}));
  EXPECT_EQ(lines_told[1400], 0U);
  EXPECT_EQ(lines_told[3500], 1U);
  EXPECT_EQ(lines_told[4500], 0U);
}

TEST(Lines, AResultReplays) {
  const Scenario scenario = scenario_of("line-faults", {"grid.losses=gaing15-losses.csv"});
  const Result result = simulate(scenario);
  const ScratchFolder folder;
  const Scenario again = scenario_of(folder.write("resolved.toml", scenario_toml(scenario)));
  EXPECT_EQ(summary_json(again, simulate(again), false), summary_json(scenario, result, false));
}

TEST(Lines, AOneBusResultSaysWhatItWouldOverload) {
  const Scenario scenario = scenario_of("triangle", {"grid.lines=false", "expect={}"});
  EXPECT_THAT(
      remarks_on(scenario, simulate(scenario)),
      Contains(HasSubstr("would overload line 3 (1–3) by 25.0% (40 MW); grid.lines = true")));
  const Scenario roomy = scenario_of("matpower");
  EXPECT_EQ(remarks_on(roomy, simulate(roomy)), std::vector<std::string>{});
}

TEST(Losses, AreMinimisedThroughFaults) {
  for (const Settings& settings : std::vector<Settings>{
           {},
           kBadLinks,
           {"event=[{at=1,do='crash',unit=5},{at=3,do='restart',unit=5}]", "fleet.on_silence=hold"},
           {"event=[{at=1,do='leave',unit=1},{at=3,do='join',unit=1}]",
            "algorithm.gains=negotiated"},
           {"load.mw=2500", "event=[{at=1,do='load',mw=2630}]", "grid.dynamics=true",
            "load.metered=false", "fleet.units=gaing15-ramps.csv", "fleet.ramps=true"}}) {
    EXPECT_NEAR(simulate(scenario_of("losses", settings)).verdict.cost, 32553.3041, 0.05)
        << settings.size();
  }
}

TEST(Losses, CountAgainstTheFleetsCapacity) {
  const Result result = simulate(scenario_of("losses", {"load.mw=3500"}));
  EXPECT_NEAR(result.verdict.generation_mw, 3542, 1e-6);
  EXPECT_NEAR(result.verdict.shortfall_mw, result.verdict.load_mw - 3542, 1e-6);
  EXPECT_GT(result.verdict.shortfall_mw, 10);
}

/// The published cases of up to 300 buses in which some line binds.
class CongestedCase : public PublicData, public testing::WithParamInterface<const char*> {
 protected:
  static Scenario with(const Settings& settings = {}) {
    return congested(path(std::string(GetParam()) + ".m"), settings);
  }
};

INSTANTIATE_TEST_SUITE_P(
    Each, CongestedCase,
    testing::Values("pglib/pglib_opf_case5_pjm", "pglib/pglib_opf_case118_ieee",
                    "congested/pglib_opf_case5_pjm__api",
                    "congested/pglib_opf_case24_ieee_rts__api", "congested/pglib_opf_case30_ieee",
                    "congested/pglib_opf_case39_epri", "congested/pglib_opf_case118_ieee__api",
                    "congested/pglib_opf_case300_ieee"),
    [](const auto& one) { return std::string(std::strstr(one.param, "case")); });

TEST_P(CongestedCase, SettlesWithinFiveThousandTicks) {
  const Result result = simulate(with({"duration=100"}));
  expect_optimal_within_ratings(result);
  EXPECT_LE(result.settled_ticks.value_or(1e9), 5000U);
}

TEST_P(CongestedCase, SettlesOnBadLinks) {
  expect_optimal_within_ratings(simulate(with(kBadLinks)));
}

TEST_P(CongestedCase, SettlesWithTurbinesAndRamps) {
  expect_optimal_within_ratings(simulate(with_load_step_on_machines(with())));
}

// Most of these cases cannot be served within their ratings then, so the optimum is the judge.
TEST_P(CongestedCase, SettlesAfterAKeepersCrashAndAfterAnOutage) {
  for (const Scenario& scenario :
       {with_crash_of_dearest_lines_keeper(with()), with_outage(with())}) {
    const Result result = simulate(scenario);
    EXPECT_TRUE(result.settled_ticks) << scenario.describe(scenario.events.front());
    EXPECT_EQ(result.failures, std::vector<std::string>{});
  }
}

}  // namespace
}  // namespace merit
