// Ramps, moving limits and batteries.
#include <gmock/gmock.h>

#include <cmath>
#include <utility>

#include "coordinator/experiment/machine_watch.hpp"
#include "tests/support/simulation.hpp"

namespace merit {
namespace {

/// The most by which any output moves in a tick, over what its rate allows.
class RateMeter {
 public:
  explicit RateMeter(const Scenario& scenario)
      : scenario_(scenario), last_mw_(scenario.units.size(), NAN) {}

  void operator()(const Snapshot& now) {
    for (std::size_t unit = 0; unit < last_mw_.size(); ++unit) {
      const double mw = produces(now.states[unit]) ? now.grid.machines[unit].output_mw : NAN;
      const double mw_per_min =
          (mw - std::exchange(last_mw_[unit], mw)) * 60 / scenario_.algorithm.tick_s;
      const RampRates rates =
          scenario_.units[unit].machine.ramp.value_or(RampRates{INFINITY, INFINITY});
      most = std::fmax(
          most, std::fmax(mw_per_min / rates.up_mw_per_min, -mw_per_min / rates.down_mw_per_min));
    }
  }

  double most = 0;

 private:
  const Scenario& scenario_;
  std::vector<double> last_mw_;
};

TEST(Ramps, MeetAStepWithLittleMismatchAndHandBack) {
  const Scenario scenario = scenario_of("ramps", {"expect.guarantees=true"});
  RateMeter rates(scenario);
  double dearest_mw = 0;
  const Result result = simulate(scenario, [&](const Snapshot& now) {
    rates(now);
    dearest_mw = std::max(dearest_mw, now.grid.machines[12].output_mw);
  });
  EXPECT_LT(result.mean_abs_mismatch_mw * result.t_s, 1300);
  EXPECT_GT(result.mean_abs_mismatch_mw * result.t_s, 490);
  EXPECT_NEAR(rates.most, 1, 1e-6);
  EXPECT_GT(dearest_mw, 26);
  EXPECT_TRUE(result.verdict.is_optimal);
  EXPECT_EQ(result.failures, std::vector<std::string>{});
}

TEST(Ramps, HoldThroughFaultsUnderAnyLawAndOnAGrid) {
  const std::string events =
      "event=[{at=1,do='crash',unit=4},{at=9,do='restart',unit=4},{at=12,do='restart',unit=1},"
      "{at=15,do='clock',unit=2,rate=2},{at=16,do='limits',unit=2,pmax=380},{at=20,do='pause',unit="
      "5,seconds=2}]";
  for (const char* setting : {"algorithm.law=distributed", "algorithm.law=admm", "grid={}",
                              "algorithm.gains=negotiated"}) {
    const Scenario scenario = scenario_of(
        "ramps", {events, setting, "duration=600", "network.loss=0.2", "network.delay=0.02"});
    RateMeter rates(scenario);
    const Result result = simulate(scenario, std::ref(rates));
    EXPECT_NEAR(rates.most, 1, 1e-6) << setting;
    EXPECT_EQ(result.failures, std::vector<std::string>{}) << setting;
    EXPECT_NEAR(result.output_mw(1), 380, 0.1) << setting;
  }
}

TEST(Ramps, DoNotMakeAnotherLawHuntOnAGrid) {
  for (const char* law : {"algorithm.law=admm", "algorithm.law=gradient-tracking"}) {
    for (const char* event :
         {"event=[{at=2,do='crash',unit=4}]", "event=[{at=2,do='load',mw=2200}]"}) {
      const Result result = simulate(scenario_of(
          "ramps", {law, event, "grid={}", "load.metered=false", "network.loss=0.1", "duration=500",
                    "expect={max_error_mw=0.1,max_frequency_error_hz=0.002}"}));
      EXPECT_EQ(result.failures, std::vector<std::string>{}) << law << ' ' << event;
    }
  }
}

TEST(Ramps, GoOnFromTheOutputWhenAnAgentRestarts) {
  for (const char* setting : {"grid={}", "algorithm.law=admm", "network.loss=0.2"}) {
    // Unit 6 makes 460 MW, and its Pmin is 135.
    const Scenario scenario = scenario_of("ramps", {setting, "event=[{at=1,do='restart',unit=6}]",
                                                    "expect.guarantees=true", "duration=120"});
    double least_mw = INFINITY;
    const Result result = simulate(scenario, [&](const Snapshot& now) {
      least_mw = std::min(least_mw, now.grid.machines[5].setpoint_mw);
    });
    EXPECT_GT(least_mw, 450) << setting;
    EXPECT_EQ(result.failures, std::vector<std::string>{}) << setting;
  }
}

TEST(Ramps, MayLeaveGovernorsFree) {
  const Scenario scenario =
      scenario_of("ramps", {"grid.ramp_governors=false", "load.metered=false", "duration=20"});
  RateMeter rates(scenario);
  EXPECT_GT(simulate(scenario, std::ref(rates)).frequency.min_hz, 59.65);
  EXPECT_GT(rates.most, 2);
}

TEST(Ramps, DifferUpAndDown) {
  const Scenario scenario =
      scenario_of("one-crash", {"unit.2.ramp_mw_per_min=[30,120]", "duration=70", "expect={}",
                                "event=[{at=0,do='load',mw=600},{at=40,do='load',mw=400}]"});
  std::vector<double> mw;
  simulate(scenario, [&](const Snapshot& now) { mw.push_back(now.grid.machines[1].output_mw); });
  EXPECT_NEAR(mw[1500] - mw[500], 20, 1e-6);
  EXPECT_NEAR(mw[5500] - mw[4500], -5, 1e-6);
}

TEST(Limits, MoveByAnEventAndOutlastARestart) {
  const Result result = simulate(
      paper_fleet({"event=[{at=2,do='limits',unit=1,pmax=300},{at=3,do='limits',unit=13,pmin=60},"
                   "{at=4,do='restart',unit=1},{at=5,do='limits',unit=3,pmax=150}]",
                   "network.loss=0.2", "expect.guarantees=true"}));
  EXPECT_EQ(result.failures, std::vector<std::string>{});
  EXPECT_NEAR(result.readings[0].status.setpoint_mw, 300, 0.1);
  EXPECT_NEAR(result.readings[12].status.setpoint_mw, 60, 0.1);
  EXPECT_NEAR(result.readings[2].status.setpoint_mw, 150, 0.1);
}

TEST(Weather, IsFilledInForAndCurtailed) {
  const Scenario scenario = scenario_of(
      "one-crash",
      {"event=[]", "expect={}", "unit.2.b=0", "unit.2.c=0", "unit.2.pmax=600",
       "unit.2.pmax_profile={points=[[0,100],[10,0],[20,550],[30,550]],interpolation='step'}",
       "network.loss=0.2"});
  const Result result = simulate(scenario, [](const Snapshot& now) {
    EXPECT_LE(now.grid.machines[1].output_mw, now.grid.machines[1].available_mw);
    if (now.tick % 1000 != 999) return;
    EXPECT_NEAR(now.grid.machines[1].output_mw, (std::array{100, 0, 400}[now.tick / 1000]), 0.1);
    EXPECT_TRUE(now.verdict.is_optimal);
  });
  EXPECT_EQ(result.t_s, 30);
  EXPECT_NEAR(result.verdict.curtailed_mw, 150, 0.1);
}

TEST(Weather, StandsStillForLaterEvents) {
  const Result result = simulate(
      scenario_of("one-crash", {"expect={}", "unit.2.pmax_profile={points=[[0,100],[2,50]]}",
                                "event=[{at=5,do='load',mw=450}]"}));
  EXPECT_EQ(result.events.size(), 1U);
  EXPECT_EQ(result.ending, Ending::settled);
  EXPECT_NEAR(result.verdict.generation_mw, 450, 0.1);
  EXPECT_NEAR(result.output_mw(1), 50, 0.1);
}

/// A battery of 50 MW beside three units whose price is about 12.
Scenario with_battery(double price, double initial_mwh, Settings settings) {
  settings.insert(settings.end(),
                  {"event=[]", "expect={guarantees=true}", "duration=250", "unit.2.pmin=-50",
                   "unit.2.pmax=50", "unit.2.b=" + std::to_string(price),
                   "unit.2.storage={energy_mwh=0.5,efficiency=0.9,initial_mwh=" +
                       std::to_string(initial_mwh) + "}"});
  return scenario_of("one-crash", settings);
}

TEST(Battery, DeliversWhatItHoldsLessItsLossesAndIsThenReplaced) {
  for (const Settings& more : std::vector<Settings>{{},
                                                    {"grid={}"},
                                                    {"unit.2.ramp_mw_per_min=200"},
                                                    {"network.loss=0.3", "network.delay=0.02"}}) {
    for (const bool charges : {false, true}) {
      double mwh = 0;
      double worst_mw = 0;
      const Result result =
          simulate(with_battery(charges ? 30 : 1, 0.4, more), [&](const Snapshot& now) {
            if (now.tick > 0) mwh += now.grid.machines[1].output_mw * 0.01 / 3600;
            if (now.t_s > 20) worst_mw = std::max(worst_mw, std::abs(now.verdict.mismatch_mw()));
          });
      EXPECT_NEAR(mwh, charges ? -0.1 / 0.9 : 0.4 * 0.9, 1e-4);
      EXPECT_NEAR(result.grid.machines[1].energy_mwh, charges ? 0.5 : 0, 1e-4);
      EXPECT_NEAR(result.output_mw(1), 0, 0.01);
      EXPECT_LT(worst_mw, 25);
      EXPECT_EQ(result.failures, std::vector<std::string>{});
    }
  }
}

TEST(Battery, KeepsItsChargeThroughACrash) {
  Scenario scenario = with_battery(1, 0.4, {});
  scenario.events = {unit_event(10, Action::crash, 2), unit_event(100, Action::restart, 2)};
  std::vector<double> mwh;
  const Result result = simulate(
      scenario, [&](const Snapshot& now) { mwh.push_back(now.grid.machines[1].energy_mwh); });
  EXPECT_GT(mwh[1000], 0.2);
  EXPECT_EQ(mwh[10'000], mwh[1000]);
  EXPECT_EQ(result.failures, std::vector<std::string>{});
}

TEST(Battery, JoinsIdle) {
  Scenario scenario = with_battery(1, 0.4, {});
  scenario.events = {unit_event(10, Action::leave, 2), unit_event(20, Action::join, 2)};
  double least_mw = 0;
  simulate(scenario, [&](const Snapshot& now) {
    if (now.t_s >= 20) least_mw = std::min(least_mw, now.grid.machines[1].output_mw);
  });
  EXPECT_GT(least_mw, 0.1 * scenario.units[1].generator.limits_mw().low);
}

TEST(MachineWatch, NamesWhatAMachineCannotHaveDone) {
  const Scenario scenario = with_battery(1, 0.4, {"unit.1.ramp_mw_per_min=60"});
  const std::vector states(4, UnitState::active);
  const std::vector<UnitReading> readings(4);
  const auto verdict_on = [&](std::size_t unit, double MachineState::*field, double change) {
    MachineWatch watch(scenario, false);
    GridState grid{.machines = std::vector<MachineState>(4)};
    grid.machines[1].energy_mwh = 0.4;
    EXPECT_FALSE(watch.check({0, 0, {}, states, readings, grid}));
    grid.machines[unit].*field += change;
    return watch.check({1, 0.01, {}, states, readings, grid})
        .value_or(MachineWatch::Breach{})
        .guarantee;
  };
  EXPECT_EQ(verdict_on(0, &MachineState::output_mw, 0.01), "");
  EXPECT_EQ(verdict_on(0, &MachineState::output_mw, 0.011), "Rates");
  EXPECT_EQ(verdict_on(0, &MachineState::setpoint_mw, 0.011), "Rates");
  EXPECT_EQ(verdict_on(1, &MachineState::output_mw, 10), "Energy");
  EXPECT_EQ(verdict_on(2, &MachineState::output_mw, -1), "Safety");
}

}  // namespace
}  // namespace merit
