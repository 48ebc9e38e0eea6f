#include <gtest/gtest.h>

#include <deque>

#include "agent/core/agent.hpp"

namespace merit {
namespace {

/// Three agents that all hear each other, with every message in the test's hands.
class Triangle : public testing::Test {
 protected:
  static constexpr std::size_t kSize = 3;

  static AgentSettings settings(std::size_t unit) {
    AgentSettings result{.id = std::to_string(unit),
                         .generator = {Cost(Polynomial({0, 10, 0.01})), {0, 400}},
                         .initial_mw = 100};
    if (unit == 0) result.load_mw = 450;
    for (std::size_t step = 1; step < kSize; ++step)
      result.neighbours.push_back({std::to_string((unit + step) % kSize), 1, 1});
    return result;
  }

  void SetUp() override {
    for (std::size_t unit = 0; unit < kSize; ++unit) agents.emplace_back(settings(unit), 10);
    run(600);
  }

  /// `copies(from, to)` says how often each message arrives.
  template <typename Copies>
  void run(int ticks, Copies copies) {
    for (int tick = 0; tick < ticks; ++tick) {
      std::array<std::span<const Message>, kSize> outboxes;
      for (std::size_t unit = 0; unit < kSize; ++unit) outboxes[unit] = agents[unit].tick();
      for (std::size_t from = 0; from < kSize; ++from) {
        for (std::size_t place = 0; place < 2; ++place) {
          const std::size_t to = (from + place + 1) % kSize;
          for (int copy = copies(from, to); copy > 0; --copy)
            agents[to].receive(1 - place, outboxes[from][place]);
        }
      }
    }
  }
  void run(int ticks) {
    run(ticks, [](std::size_t /*from*/, std::size_t /*to*/) { return 1; });
  }

  /// Σ(v − ν₂ℓ) of units 1 and 2, in MW: minus the total that they will settle at.
  [[nodiscard]] double survivors_target_mw() const {
    double total_mw = 0;
    for (const std::size_t unit : {1U, 2U}) {
      total_mw +=
          agents[unit].status().load_mw - agents[unit].status().v / agents[unit].gains().nu2;
    }
    return total_mw;
  }

  std::deque<Agent> agents;
};

TEST_F(Triangle, SettlesWithNoCoordinator) {
  for (const Agent& agent : agents) {
    EXPECT_NEAR(agent.status().setpoint_mw, 150, 1e-6);
    EXPECT_TRUE(agent.status().is_ready());
  }
}

TEST_F(Triangle, SendsNoNewsWhenNothingChanges) {
  for (const Message& message : agents[0].tick()) {
    EXPECT_FALSE(message.roll_call);
    EXPECT_TRUE(message.ledger.empty());
  }
}

TEST_F(Triangle, AppliesARepeatedTokenOnce) {
  agents[0].leave();
  run(10, [](std::size_t /*from*/, std::size_t to) { return to == 0 ? 0 : 2; });
  EXPECT_FALSE(agents[0].has_left()) << "no acknowledgement has arrived";
  EXPECT_NEAR(survivors_target_mw(), 450, 1e-6);
  run(3);
  EXPECT_TRUE(agents[0].has_left());
  EXPECT_TRUE(agents[0].handed_over());
  EXPECT_NEAR(survivors_target_mw(), 450, 1e-6);
}

TEST_F(Triangle, AsksAnotherHeirWhenTheFirstLeavesToo) {
  agents[0].leave();
  agents[1].leave();
  run(8);
  EXPECT_TRUE(agents[0].handed_over());
  EXPECT_TRUE(agents[1].handed_over());
  EXPECT_NEAR(-agents[2].status().v / agents[2].gains().nu2, 450, 1e-6);
}

TEST_F(Triangle, LeavesEvenIfNobodyAnswers) {
  agents[0].leave();
  run(61, [](std::size_t /*from*/, std::size_t /*to*/) { return 0; });
  EXPECT_TRUE(agents[0].has_left());
  EXPECT_FALSE(agents[0].handed_over());
}

TEST_F(Triangle, HoldsStillWhenANeighbourFallsSilent) {
  run(70, [](std::size_t from, std::size_t /*to*/) { return from == 0 ? 0 : 1; });
  EXPECT_EQ(agents[1].status().links_down, 1U);
  EXPECT_NEAR(agents[1].status().setpoint_mw, 150, 1e-6);
  EXPECT_NEAR(survivors_target_mw(), 300, 1e-6);
}

TEST_F(Triangle, IgnoresOldMessagesAndOldIncarnations) {
  const Message old = agents[0].tick()[0];
  run(2);
  EXPECT_FALSE(agents[1].receive(1, old));
  agents[0] = Agent(settings(0), 11);
  run(2);
  Message straggler = old;
  straggler.sequence += 1000;
  EXPECT_FALSE(agents[1].receive(1, straggler));
}

TEST_F(Triangle, TakesBackAUnitWhoseClockWasSetBack) {
  agents[0] = Agent(settings(0), 1);
  run(1000);
  for (const Agent& agent : agents) EXPECT_NEAR(agent.status().setpoint_mw, 150, 1e-3);
}

TEST_F(Triangle, ARestartedOwnerLearnsItsLatestLoadFromTheFleet) {
  agents[0].set_load(key_of("0"), 600);
  run(10);
  agents[0] = Agent(settings(0), 11);
  run(1000);
  EXPECT_NEAR(agents[0].status().setpoint_mw, 200, 1e-3);
}

TEST_F(Triangle, AgreesOnNewGainsWhenAJoinerFallsOutsideTheBounds) {
  const Gains before = agents[0].gains();
  AgentSettings dear = settings(2);
  dear.generator = {Cost(Polynomial({0, 90, 0.01})), {0, 400}};
  agents[2] = Agent(dear, 11);
  run(1500);
  EXPECT_LT(agents[0].gains().epsilon, before.epsilon / 4);
  for (const Agent& agent : agents) EXPECT_EQ(agent.gains(), agents[0].gains());
  EXPECT_NEAR(agents[0].status().setpoint_mw, 225, 1e-3);
}

TEST(Ledger, SendsALargeBacklogInBatchesAndEachEntryOnce) {
  Ledger ledger;
  for (std::uint64_t version = 1; version <= 3; ++version) {
    for (UnitKey unit = 0; unit < 2500; ++unit) ledger.merge({unit, {version, 1}, {}});
  }
  std::size_t total = 0;
  for (std::uint64_t acknowledged = 0; acknowledged < ledger.last_change();) {
    std::vector<LedgerEntry> batch;
    acknowledged = ledger.changes_after(acknowledged, batch);
    ASSERT_LE(batch.size(), kMostEntriesPerMessage);
    for (const LedgerEntry& entry : batch) ASSERT_EQ(entry.load.version, 3U);
    total += batch.size();
  }
  EXPECT_EQ(total, 2500U);
}

}  // namespace
}  // namespace merit
