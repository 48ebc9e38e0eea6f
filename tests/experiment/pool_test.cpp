// Bus loads in fleets too large for every agent to keep them all.
#include <gtest/gtest.h>

#include "agent/wire/codec.hpp"
#include "coordinator/experiment/player.hpp"
#include "coordinator/fleet/simulated_fleet.hpp"
#include "tests/support/simulation.hpp"

namespace merit {
namespace {

/// The load is light enough for a third of the units to be lost.
Scenario fleet_with_bus_loads(std::size_t copies) {
  Scenario scenario = repeated_fleet(copies);
  scenario.load = {};
  for (std::size_t unit = 0; unit < scenario.units.size(); ++unit)
    scenario.load.mw +=
        scenario.units[unit].load_mw.emplace(60 + 10 * static_cast<double>(unit % 13));
  return scenario;
}

/// A fleet with no coordinator to send it the loads of units that are away.
class UnaidedPool : public testing::Test {
 protected:
  void begin(std::size_t copies, OnSilence on_silence = OnSilence::trip) {
    scenario = fleet_with_bus_loads(copies);
    scenario.algorithm.on_silence = on_silence;
    plan = plan_fleet(scenario);
    fleet.emplace(plan, [this](Message& message) {
      most_entries = std::max(most_entries, message.greeting.ledger.size());
    });
    for (const Unit& unit : scenario.units) loads_mw.push_back(unit.load_mw.value_or(0));
    is_in.assign(loads_mw.size(), true);
    fleet->begin();
    run(100);
  }

  void run(std::uint64_t ticks) { readings = fleet->advance_to(tick += ticks); }
  void set_load(std::size_t unit, double mw) { fleet->set_load(unit, unit, loads_mw[unit] = mw); }
  void crash(std::size_t unit, bool is_quiet = false) {
    fleet->crash(unit, is_quiet);
    is_in[unit] = false;
  }
  /// It is told its first load, as its file would have it.
  void restart(std::size_t unit) {
    fleet->start(unit, scenario.units[unit].load_mw);
    is_in[unit] = true;
  }
  /// They are all that know its load.
  void crash_with_neighbours(std::size_t unit) {
    crash(unit);
    for (const std::size_t other : plan.neighbours[unit]) crash(other);
  }

  double settled_mismatch_mw() {
    run(700);
    double mw = 0;
    for (std::size_t unit = 0; unit < loads_mw.size(); ++unit)
      mw += (is_in[unit] ? readings[unit].status.setpoint_mw : 0) - loads_mw[unit];
    return mw;
  }

  Scenario scenario;
  Plan plan;
  std::optional<SimulatedFleet> fleet;
  std::vector<double> loads_mw;
  std::vector<bool> is_in;
  std::vector<UnitReading> readings;
  std::uint64_t tick = 0;
  std::size_t most_entries = 0;  ///< of the ledger, in any message
};

constexpr double kExactMw = 1e-4;

TEST_F(UnaidedPool, ServesEachDeadUnitsLastLoadOnceAndHandsItBack) {
  begin(6);
  // The root is among them, and so are neighbours.
  for (std::size_t unit = 0; unit < loads_mw.size(); unit += 9) {
    for (std::size_t one = unit; one < unit + 9; ++one) set_load(one, loads_mw[one] + 7);
    run(1);
    for (std::size_t one = unit; one < unit + 9; ++one) crash(one, one % 4 == 0);
    ASSERT_NEAR(settled_mismatch_mw(), 0, kExactMw) << unit;
    for (std::size_t one = unit; one < unit + 9; ++one) restart(one);
    ASSERT_NEAR(settled_mismatch_mw(), 0, kExactMw) << unit;
  }
  // What a joiner is sent shows that those who came back are forgotten again.
  most_entries = 0;
  restart(0);
  run(50);
  EXPECT_LE(most_entries, kMostUnpooledUnits);
}

TEST_F(UnaidedPool, TellsAUnitThatRestartsAtOnceItsLastLoad) {
  begin(6);
  set_load(5, 300);
  run(1);
  restart(5);
  EXPECT_NEAR(settled_mismatch_mw(), 0, kExactMw);
  EXPECT_EQ(readings[5].status.load_mw - readings[5].status.adopted_mw, 300);
}

TEST_F(UnaidedPool, KeepsADeadUnitsLoadWhenItsNeighboursFollowIt) {
  begin(6);
  set_load(5, 300);
  run(1);
  crash(5);
  run(50);
  crash_with_neighbours(5);
  EXPECT_NEAR(settled_mismatch_mw(), 0, kExactMw);
}

TEST_F(UnaidedPool, EstimatesALoadThatDiesWithAllWhoKnowItUntilItIsTold) {
  begin(6);
  for (std::size_t unit = 0; unit < loads_mw.size(); ++unit) set_load(unit, 1.1 * loads_mw[unit]);
  crash_with_neighbours(5);
  EXPECT_NEAR(settled_mismatch_mw(), 0, kExactMw);

  const std::size_t stand_in =
      static_cast<std::size_t>(std::find(is_in.begin(), is_in.end(), true) - is_in.begin());
  fleet->set_load(stand_in, 5, loads_mw[5] = 400);
  for (const std::size_t other : plan.neighbours[5])
    fleet->set_load(stand_in, other, loads_mw[other]);
  EXPECT_NEAR(settled_mismatch_mw(), 0, kExactMw);
}

TEST_F(UnaidedPool, ServesMoreDeadUnitsThanItHasNamesFor) {
  begin(80);
  for (std::size_t unit = 0; unit < loads_mw.size(); unit += 4) crash(unit);
  run(100);
  for (std::size_t unit = 0; unit < loads_mw.size(); ++unit) set_load(unit, 0.9 * loads_mw[unit]);
  EXPECT_NEAR(settled_mismatch_mw(), 0, 0.01);
  EXPECT_LE(most_entries, kMostNamedOwners);
}

TEST_F(UnaidedPool, UnderHoldServesALoadOnceItsOwnerIsGivenUp) {
  begin(6, OnSilence::hold);
  set_load(5, 300);
  run(300);
  const double output_mw = readings[5].status.setpoint_mw;
  crash(5);
  EXPECT_NEAR(settled_mismatch_mw(), -output_mw, kExactMw);
  fleet->declare_tripped(0, 5);
  EXPECT_NEAR(settled_mismatch_mw(), 0, kExactMw);
  restart(5);
  EXPECT_NEAR(settled_mismatch_mw(), 0, kExactMw);
}

TEST(Pool, KeepsTheGuaranteesWithLossDelayAndAMovingLoad) {
  Scenario scenario = fleet_with_bus_loads(6);
  scenario.load.sine = Sine{20, 0.5};
  scenario.network = paper_fleet({"network={loss=0.2,delay=0.02}"}).network;
  scenario.expect.guarantees = true;
  scenario.events = {unit_event(12, Action::crash, 4), load_event(12, 10'000),
                     unit_event(13, Action::leave, 9), unit_event(16, Action::join, 4)};
  const Result result = simulate(scenario);
  EXPECT_EQ(result.failures, std::vector<std::string>());
  EXPECT_GT(result.guarantees.value().bounded_s, 4);
}

TEST(Pool, ServesALoadThatComesToAUnitWhileThatIsAway) {
  for (const Action action : {Action::crash, Action::leave}) {
    Scenario scenario = fleet_with_bus_loads(6);
    scenario.load.mw -= std::exchange(scenario.units[3].load_mw, std::nullopt).value();
    scenario.events = {unit_event(3, action, 4), load_event(5, 200)};
    scenario.events[1].bus = 3;
    EXPECT_NEAR(simulate(scenario).verdict.mismatch_mw(), 0, 0.01);
    scenario.events.push_back(unit_event(8, Action::join, 4));
    EXPECT_NEAR(simulate(scenario).verdict.mismatch_mw(), 0, 0.01);
  }
}

TEST(Pool, SendsShortMessagesAtAnySize) {
  const auto largest_bytes = [](std::size_t copies) {
    Scenario scenario = fleet_with_bus_loads(copies);
    scenario.duration_s = 1.5;
    scenario.events = {load_event(0.2, 1.05 * scenario.load.mw), unit_event(0.5, Action::crash, 4),
                       unit_event(1, Action::join, 4)};
    const Plan plan = plan_fleet(scenario);
    Codec codec("fleet");
    std::size_t bytes = 0;
    SimulatedFleet fleet(plan, [&](Message& message) {
      if (message.greeting.note) bytes = std::max(bytes, codec.encode(1, 1, message).size());
    });
    play(scenario, plan, fleet);
    return bytes;
  };
  // The longest is a first report with 64 signers. A list of all owners would take 8 bytes each.
  for (const std::size_t copies : {10U, 100U}) EXPECT_LT(largest_bytes(copies), 800U);
}

}  // namespace
}  // namespace merit
