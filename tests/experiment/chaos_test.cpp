#include "coordinator/experiment/chaos.hpp"

#include <gtest/gtest.h>

#include "coordinator/experiment/chaos_faults.hpp"
#include "coordinator/experiment/chaos_fleet.hpp"
#include "coordinator/fleet/simulated_fleet.hpp"
#include "coordinator/input/scenario/scenario_writer.hpp"
#include "tests/support/files.hpp"
#include "tests/support/simulation.hpp"

namespace merit {
namespace {

FleetMaker fleet_with(const SimulatedFleet::Tamper& bug) {
  return [bug](const Plan& plan) { return std::make_unique<SimulatedFleet>(plan, bug); };
}

SimulatedFleet::Tamper in_reports(const std::function<void(Tally&)>& bug) {
  return [bug](Message& message) {
    if (!message.greeting.note) return;
    RoundNote note = *message.greeting.note;
    if (note.report) bug(*note.report);
    message.greeting.note = std::make_shared<const RoundNote>(std::move(note));
  };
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

// One word of a pool makes any fleet pool its loads. Small ones part and lose all of a unit's
// neighbours far more often.
TEST(Chaos, PassesAHundredSeedsAndTheHardestWithPooledLoads) {
  const auto pool = [](Message& message) {
    if (!message.greeting.pool) message.greeting.pool.emplace();
  };
  std::vector<std::uint64_t> seeds{253, 323, 626, 823, 1175, 1259, 1584, 1632, 1700, 2675};
  for (std::uint64_t seed = 1; seed <= 100; ++seed) seeds.push_back(seed);
  for (const std::uint64_t seed : seeds)
    EXPECT_EQ(try_chaos_seed(seed, fleet_with(pool)).value_or(ChaosFailure{}).cause, "") << seed;
}

// In these the owner of a pooled load goes or returns, and its entry and its report take
// different times to reach the root.
TEST(Chaos, PassesTheHardestSeedsOfLargeFleets) {
  for (const std::uint64_t seed : {8715U, 10485U, 14797U, 96660U})
    EXPECT_EQ(try_chaos_seed(seed, fleet_with({})).value_or(ChaosFailure{}).cause, "") << seed;
}

// In the first three, two units swap their prices at every tick unless something damps that. In the
// others a star's leaves need their whole gain on late links, and must wait for a joiner.
TEST(Chaos, PassesTheHardestSeedsOfTheQuickTerms) {
  for (const std::uint64_t seed : {18158U, 36893U, 62386U, 18987U, 41596U})
    EXPECT_EQ(try_chaos_seed(seed, fleet_with({})).value_or(ChaosFailure{}).cause, "") << seed;
}

// A κ that has shrunk would throw these prices: the first under a slow sine, the others at the
// penalty.
TEST(Chaos, PassesTheHardestSeedsOfTheSchedule) {
  for (const std::uint64_t seed : {13435U, 23810U, 50010U})
    EXPECT_EQ(try_chaos_seed(seed, fleet_with({})).value_or(ChaosFailure{}).cause, "") << seed;
}

std::string fault_with_grid(std::uint64_t seed) {
  return try_chaos_seed(seed, fleet_with({}), {}, ChaosGrids::all).value_or(ChaosFailure{}).cause;
}

TEST(Chaos, PassesAHundredSeedsWithGrids) {
  for (std::uint64_t seed = 1; seed <= 100; ++seed) EXPECT_EQ(fault_with_grid(seed), "") << seed;
}

std::string fault_with_lines(std::uint64_t seed) {
  return try_chaos_seed(seed, fleet_with({}), {}, ChaosGrids::congested)
      .value_or(ChaosFailure{})
      .cause;
}

TEST(Chaos, PassesAHundredSeedsWithLines) {
  for (std::uint64_t seed = 1; seed <= 100; ++seed) EXPECT_EQ(fault_with_lines(seed), "") << seed;
}

// In each of these, the lines' prices would swing but for one of their rules, or the judge err.
TEST(Chaos, PassesTheHardestSeedsWithLines) {
  for (const std::uint64_t seed : {161U, 318U, 380U, 415U, 416U, 902U, 938U, 945U, 1031U, 1282U,
                                   1646U, 1739U, 1951U, 2100U, 3001U, 3100U, 4216U, 4600U, 4643U})
    EXPECT_EQ(fault_with_lines(seed), "") << seed;
}

// Rare combinations, which the law's precautions are there for.
TEST(Chaos, PassesTheHardestSeeds) {
  for (const std::uint64_t seed :
       {260U,   545U,   599U,   702U,   741U,   812U,   843U,   873U,   1291U,  1334U,  1523U,
        1753U,  1922U,  1966U,  2520U,  2736U,  3150U,  3266U,  3304U,  3502U,  3555U,  3686U,
        3709U,  3992U,  4106U,  4588U,  4681U,  4736U,  5068U,  5408U,  5424U,  5713U,  5742U,
        6356U,  6939U,  7162U,  7501U,  7999U,  8769U,  8904U,  10013U, 12949U, 14257U, 14408U,
        16638U, 16972U, 19622U, 19755U, 20746U, 26088U, 26624U, 27775U, 29901U, 31285U, 33895U,
        34899U, 36781U, 37039U, 37727U, 43410U, 44523U, 50158U, 63391U, 70846U, 83048U, 87910U,
        89327U, 90694U, 42749U, 49317U, 53707U, 13219U, 26423U, 49513U}) {
    EXPECT_EQ(try_chaos_seed(seed, fleet_with({})).value_or(ChaosFailure{}).cause, "") << seed;
  }
}

// In each of these, the trims would wind up or hunt but for one of their rules.
TEST(Chaos, PassesTheHardestSeedsWithGrids) {
  for (const std::uint64_t seed : {187U, 492U, 696U, 970U, 1208U, 1284U, 1362U, 1993U, 2437U, 2477U,
                                   2795U, 2950U, 4986U, 5048U, 12699U}) {
    EXPECT_EQ(fault_with_grid(seed), "") << seed;
  }
}

TEST(Chaos, CatchesAReportThatLeavesOutItsCarry) {
  expect_caught(in_reports([](Tally& report) { report.carry_mw = 0; }));
}

TEST(Chaos, CatchesARoundThatNeverCloses) {
  expect_caught(in_reports([](Tally& report) {
    if (report.carry_mw > 1) ++report.check;
  }));
}

TEST(Chaos, CatchesOwnersThatAreTakenForGone) {
  expect_caught(in_reports([](Tally& report) { report.signers.clear(); }));
}

// The round makes up for it, so only a judge that watches every tick can see this.
TEST(Chaos, CatchesATokenThatIsCountedManyTimes) {
  expect_caught([](Message& message) {
    if (auto& token = message.greeting.token) *token = {20 * token->v, 20 * token->load_mw};
  });
}

TEST(Chaos, CatchesLinksThatDropWithNoFault) {
  expect_caught([](Message& message) {
    if (message.greeting.sequence % 100 == 99) message.greeting.link = LinkPhase::offered;
  });
}

TEST(Chaos, CatchesAnOrphanedLoadThatIsForgotten) {
  // Every owner looks present for ever, as long as the news of it travels.
  expect_caught([](Message& message) {
    for (LedgerEntry& entry : message.greeting.ledger)
      entry.load = {entry.load.version + (entry.load.mw != 0 ? 1000 : 0), 0};
  });
}

TEST(Chaos, CatchesLinkEndsThatDisagree) {
  expect_caught([](Message& message) { message.values[2] *= 0.99; });
}

TEST(Chaos, EveryDrawnScenarioReadsBackAsWritten) {
  const ScratchFolder folder;
  for (std::uint64_t seed = 1; seed <= 200; ++seed) {
    const Scenario fleet = draw_fleet(seed);
    const std::string text = scenario_toml(with_faults(fleet, draw_faults(fleet, 3)));
    ASSERT_EQ(scenario_toml(scenario_of(folder.write("drawn.toml", text))), text) << seed;
  }
}

}  // namespace
}  // namespace merit
