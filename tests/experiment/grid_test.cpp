// Frequency, its feedback, and how both go with faults.
#include <gmock/gmock.h>

#include <cmath>

#include "coordinator/input/scenario/scenario_writer.hpp"
#include "coordinator/view/csv_output.hpp"
#include "tests/support/files.hpp"
#include "tests/support/simulation.hpp"

namespace merit {
namespace {

using testing::HasSubstr;

/// The 15 units on Ĝ and the default grid, with the events as TOML.
Scenario on_grid(const std::string& events, Settings settings = {}) {
  settings.insert(settings.begin(),
                  {"fleet.topology=paper-undirected", "grid={}", "event=[" + events + "]"});
  return paper_fleet(settings);
}

constexpr const char* kLoadStep = "{at=1,do='load',mw=2730}";

double final_hz(const Result& result) {
  return result.grid.frequency_hz.value_or(NAN);
}

void expect_restored(const Result& result) {
  EXPECT_NEAR(final_hz(result), 60, 0.002);
  EXPECT_LT(result.verdict.max_error_mw, 0.5);
  EXPECT_EQ(result.failures, std::vector<std::string>{});
}

/// The most by which the set-points differ from the load from 100 s on. Islands that meet have
/// prices of their own, which jolts them for a moment; what was counted twice would last.
double worst_command_mw(const Scenario& scenario) {
  const Event& last = scenario.events.back();
  const Interval meeting_s =
      last.action == Action::heal ? Interval{last.at_s, last.at_s + 2} : Interval{};
  double worst_mw = 0;
  expect_restored(simulate(scenario, [&](const Snapshot& now) {
    if (now.t_s >= 100 && meeting_s.distance_to(now.t_s) > 0)
      worst_mw = std::max(worst_mw, std::abs(now.verdict.commanded_mw - now.verdict.load_mw));
  }));
  return worst_mw;
}

TEST(Grid, StartsAtRest) {
  const Result result = simulate(on_grid("", {"duration=20", "network.loss=0.2"}));
  EXPECT_EQ(result.ticks_to_optimum, 0U);
  EXPECT_NEAR(result.frequency.min_hz, 60, 1e-5);
  EXPECT_NEAR(result.frequency.max_hz, 60, 1e-5);
}

TEST(Grid, AgreesWithTheClosedForm) {
  const Scenario scenario = on_grid(kLoadStep, {"algorithm.restore=0", "load.metered=false"});
  const Result result = simulate(scenario);
  // Every unit that is below its Pmax answers by its droop, and the load by its damping.
  double mw_per_hz = 2730.0 / 60;
  for (std::size_t unit = 0; unit < scenario.units.size(); ++unit) {
    const double pmax_mw = scenario.units[unit].generator.limits_mw().high;
    if (result.readings[unit].status.setpoint_mw < pmax_mw - 1) mw_per_hz += pmax_mw / (0.05 * 60);
  }
  EXPECT_NEAR(final_hz(result), 60 - 100 / mw_per_hz, 1e-5);
  EXPECT_NEAR(final_hz(result), 60 - 0.189, 0.001);
  EXPECT_NEAR(result.frequency.min_hz, 60 - 0.343, 0.001);
  EXPECT_NEAR(result.verdict.commanded_mw, 2630, 0.01);
  EXPECT_EQ(result.failures, std::vector<std::string>{});
}

TEST(Grid, FallsFirstAsItsInertiaSays) {
  const Result result = simulate(on_grid(
      kLoadStep, {"load.metered=false", "duration=1.02", "grid.nominal_hz=50", "grid.inertia=6"}));
  const double inertia_mw_s_per_hz = 2 * 6 * 3542 / 50.0;
  EXPECT_NEAR((50 - final_hz(result)) / 0.02, 100 / inertia_mw_s_per_hz, 0.001);
}

TEST(Grid, LosesTheInertiaOfAUnitThatCrashes) {
  // Unit 6 makes its Pmax of 460 MW.
  const Result result = simulate(on_grid("{at=1,do='crash',unit=6}", {"duration=1.02"}));
  const double inertia_mw_s_per_hz = 2 * 4 * (3542 - 460) / 60.0;
  EXPECT_NEAR((60 - final_hz(result)) / 0.02, 460 / inertia_mw_s_per_hz, 0.02);
}

TEST(Grid, FindsAnUnmeteredStep) {
  for (const Settings& more :
       std::vector<Settings>{{"algorithm.restore=10"},
                             {"algorithm.restore=40", "fleet.on_silence=trip"},
                             {"network.loss=0.3", "network.delay=0.05"},
                             {"algorithm.gains=negotiated", "fleet.topology=paper-directed"},
                             {"algorithm.law=admm"}}) {
    SCOPED_TRACE(more.front());
    Settings settings = more;
    settings.emplace_back("load.metered=false");
    const Result result = simulate(on_grid(kLoadStep, settings));
    expect_restored(result);
    EXPECT_NEAR(result.verdict.generation_mw, 2730, 0.5);
    EXPECT_NEAR(result.readings[2].status.load_mw, 2630, 1e-9);
  }
}

TEST(Grid, HoldsByDefaultOnlyWithFeedback) {
  EXPECT_EQ(on_grid("").algorithm.on_silence, OnSilence::hold);
  for (const char* setting : {"algorithm.restore=0", "grid.dynamics=false", "algorithm.law=admm"})
    EXPECT_EQ(on_grid("", {setting}).algorithm.on_silence, OnSilence::trip) << setting;
}

TEST(Grid, TellsACrashFromAPartition) {
  const Scenario scenario = on_grid(
      "{at=1,do='partition',units=[1,2,3,4,5,6]},{at=20,do='crash',unit=4},{at=110,do='heal'}",
      {"network.loss=0.1"});
  const Result result = simulate(scenario, [](const Snapshot& now) {
    if (now.tick != 11'000) return;
    EXPECT_NEAR(now.grid.frequency_hz.value_or(0), 60, 0.002);
    EXPECT_NEAR(now.verdict.mismatch_mw(), 0, 0.5);
  });
  EXPECT_LT(result.events[0].peak_imbalance_mw, 0.1);
  EXPECT_EQ(result.events[1].most_islands, 2U);
  EXPECT_NEAR(result.events[1].frequency.min_hz, 60 - 0.406, 0.005);
  expect_restored(result);
}

// Unit 3 knows the load. Counting either twice would add 130 MW or more, and each starts at 20.
TEST(Grid, CountsNothingTwiceWhenAUnitReturns) {
  for (const std::string unit : {"3", "4"}) {
    const std::string crash = "{at=2,do='crash',unit=" + unit + "},";
    const std::string restart = "{at=120,do='restart',unit=" + unit + "},";
    for (const std::string& events :
         {crash + restart, crash + "{at=100,do='trip',unit=" + unit + "}," + restart,
          "{at=2,do='leave',unit=" + unit + "}," + restart,
          crash + "{at=10,do='load',mw=2560}," + restart,
          "{at=1,do='partition',units=[1,2,3,4,5,6]}," + crash + restart + "{at=160,do='heal'}"}) {
      EXPECT_LT(worst_command_mw(on_grid(events)), 60) << events;
    }
  }
}

TEST(Grid, TakesUpAUnitThatRestartsAtOnceWithoutTheFrequency) {
  const Result quick = simulate(on_grid("{at=1,do='restart',unit=6}"));
  EXPECT_GT(quick.frequency.min_hz, 59.7);
  expect_restored(quick);
}

TEST(Grid, KeepsTheTrimOfAUnitThatLeaves) {
  // Unit 13 has 9 MW of the trims. The inertia keeps the frequency from making up for those.
  const Result result = simulate(
      on_grid("{at=1,do='load',mw=3000},{at=200,do='leave',unit=13}",
              {"load.metered=false", "duration=202", "grid.inertia=100", "grid.reheat=0"}));
  double trims_mw = 0;
  double loads_mw = 0;
  for (std::size_t unit = 0; unit < result.states.size(); ++unit) {
    if (!produces(result.states[unit])) continue;
    trims_mw += result.readings[unit].status.trim_mw;
    loads_mw += result.readings[unit].status.load_mw;
  }
  EXPECT_NEAR(result.verdict.commanded_mw, loads_mw + trims_mw, 1);
  EXPECT_NEAR(result.verdict.commanded_mw, 3000, 4);
}

TEST(Grid, DoesNotWindUpUnderALoadThatCannotBeMet) {
  for (const char* law : {"algorithm.law=distributed", "algorithm.law=admm"}) {
    const Result result = simulate(on_grid("{at=1,do='load',mw=3600},{at=600,do='load',mw=2630}",
                                           {"load.metered=false", law}));
    expect_restored(result);
    if (law == std::string("algorithm.law=distributed")) {
      EXPECT_LT(result.events[1].recover_s.value_or(INFINITY), 150);
    }
  }
}

TEST(Grid, SurvivesTheLossOfAllItsInertia) {
  const Result result = simulate(
      scenario_of("microgrid", {"unit.2.inertia=0", "unit.1.inertia=8", "duration=70", "expect={}",
                                "event=[{at=60,do='crash',unit='Gas engine'}]"}));
  EXPECT_NEAR(final_hz(result), 50, 0.3);
}

TEST(Grid, CountsTheUnitsLosses) {
  const Result result =
      simulate(scenario_of("one-crash", {"grid={}", "unit.2.loss=[5,0.02]", "expect={}"}));
  expect_restored(result);
  EXPECT_GT(result.verdict.losses_mw, 5);
}

TEST(Grid, ChangesOneBusAlone) {
  const std::string events =
      "event=[{at=3,do='load',unit=5,mw=60},{at=6,do='crash',unit=5},{at=9,do='load',mw=1345}]";
  const Result result = simulate(paper_fleet({events}), [](const Snapshot& now) {
    if (now.tick != 599) return;
    EXPECT_DOUBLE_EQ(now.verdict.load_mw, 2690);
    EXPECT_DOUBLE_EQ(now.readings[2].status.load_mw, 2630);
    EXPECT_DOUBLE_EQ(now.readings[4].status.load_mw, 60);
  });
  EXPECT_TRUE(result.verdict.is_optimal);
  EXPECT_NEAR(result.readings[2].status.load_mw - result.readings[2].status.adopted_mw, 1315, 1e-9);
}

TEST(Grid, GivesALawItsMeasurements) {
  const ScratchFolder folder;
  const std::string law = folder.write("meter.py", R"(
class Law:
    def __init__(self, unit, parameters):
        self.mw = unit.initial_mw
    def step(self, tick):
        for name in "frequency_hz output_mw available_mw energy_mwh nominal_hz trim_mw".split():
            value = getattr(tick, name)
            tick.record(**{name: -1 if value is None else value})
        return self.mw
)");
  const Result result =
      simulate(scenario_of("microgrid", {"algorithm.law=" + law, "duration=1", "expect={}"}));
  const auto recorded = [&](std::size_t unit, std::size_t place) {
    return result.readings[unit].law.records.at(place).value;
  };
  EXPECT_NEAR(recorded(0, 0), final_hz(result), 0.02);
  EXPECT_GT(std::abs(recorded(0, 0) - 50), 0.1);
  EXPECT_NEAR(recorded(0, 1), result.output_mw(0), 0.01);
  EXPECT_EQ(recorded(0, 2), -1);
  EXPECT_EQ(recorded(2, 2), 0);
  EXPECT_NEAR(recorded(3, 3), result.grid.machines[3].energy_mwh, 0.01);
  EXPECT_EQ(recorded(0, 4), 50);
  EXPECT_EQ(recorded(0, 5), result.readings[0].status.trim_mw);
}

TEST(Grid, ReplaysFromItsResolvedScenario) {
  const ScratchFolder folder;
  for (const Scenario& scenario :
       {scenario_of("microgrid", {"duration=40", "sample=1", "grid.ramp_governors=false",
                                  "algorithm.restore=0"}),
        on_grid("{at=1,do='limits',unit=1,pmax=400},{at=2,do='load',unit=4,mw=30},{at=3,do='limits'"
                ",unit=1,reset=true}",
                {"duration=5", "sample=1", "load.metered=false", "grid.damping=2",
                 "grid.droop=0.04"})}) {
    const Scenario again = scenario_of(folder.write("resolved.toml", scenario_toml(scenario)));
    const std::string trace = trace_csv(scenario, simulate(scenario));
    EXPECT_EQ(trace_csv(again, simulate(again)), trace);
    EXPECT_THAT(trace, HasSubstr(",frequency_hz\n"));
  }
}

}  // namespace
}  // namespace merit
