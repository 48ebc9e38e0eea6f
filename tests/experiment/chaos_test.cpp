#include "coordinator/experiment/chaos.hpp"

#include <gtest/gtest.h>

#include "coordinator/experiment/chaos_draw.hpp"
#include "coordinator/fleet/simulated_fleet.hpp"
#include "coordinator/input/scenario_writer.hpp"
#include "tests/support/files.hpp"
#include "tests/support/simulation.hpp"

namespace merit {
namespace {

FleetMaker fleet_with(const SimulatedFleet::Tamper& bug) {
  return [bug](const Plan& plan) { return std::make_unique<SimulatedFleet>(plan, bug); };
}

/// Expects some seed to catch the bug, with a scenario that replays it and passes without it.
void expect_caught(const SimulatedFleet::Tamper& bug) {
  for (std::uint64_t seed = 1; seed <= 100; ++seed) {
    const auto failure = try_chaos_seed(seed, fleet_with(bug));
    if (!failure) continue;
    const ScratchFolder folder;
    const Scenario replay =
        scenario_of(folder.write("failure.toml", scenario_toml(failure->scenario)));
    EXPECT_EQ(find_fault_in(replay, fleet_with(bug)), failure->cause);
    EXPECT_EQ(find_fault_in(replay, fleet_with({})), std::nullopt);
    EXPECT_LE(replay.events.size(), 6U);
    return;
  }
  FAIL() << "100 seeds missed the bug";
}

TEST(Chaos, PassesFiveHundredSeeds) {
  for (std::uint64_t seed = 1; seed <= 500; ++seed) {
    EXPECT_EQ(try_chaos_seed(seed, fleet_with({})).value_or(ChaosFailure{}).cause, "") << seed;
  }
}

TEST(Chaos, PassesTheSeedsThatRingWithoutTheDamperOrWithSlowNegotiation) {
  for (const std::uint64_t seed :
       {2446U, 2598U, 7337U, 7441U, 7545U, 8245U, 597U, 1623U, 5218U, 7852U}) {
    EXPECT_EQ(try_chaos_seed(seed, fleet_with({})).value_or(ChaosFailure{}).cause, "") << seed;
  }
}

TEST(Chaos, CatchesUnitsThatNeverAnswerTheRollCall) {
  expect_caught([](Message& message) {
    for (LedgerEntry& entry : message.ledger) entry.presence.round = 0;
  });
}

TEST(Chaos, CatchesAnOrphanedLoadThatIsForgotten) {
  // Every owner looks present for ever, as long as the news of it travels.
  expect_caught([](Message& message) {
    for (LedgerEntry& entry : message.ledger)
      entry.load = {entry.load.version + (entry.load.mw != 0 ? 1000 : 0), 0};
  });
}

TEST(Chaos, CatchesLinkEndsThatDisagree) {
  expect_caught([](Message& message) { message.w *= 0.99; });
}

TEST(Chaos, EveryDrawnScenarioReadsBackAsWritten) {
  const ScratchFolder folder;
  for (std::uint64_t seed = 1; seed <= 200; ++seed) {
    const Scenario fleet = draw_fleet(seed);
    const std::string text = scenario_toml(with_faults(fleet, draw_faults(fleet)));
    ASSERT_EQ(scenario_toml(scenario_of(folder.write("drawn.toml", text))), text) << seed;
  }
}

}  // namespace
}  // namespace merit
