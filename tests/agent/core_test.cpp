#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>

#include "agent/core/agent.hpp"
#include "agent/model/random.hpp"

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
    for (std::size_t unit = 0; unit < kSize; ++unit) start(unit, settings(unit), 10);
    run(600);
  }

  void start(std::size_t unit, const AgentSettings& with, std::uint64_t incarnation) {
    agents[unit] = std::make_unique<Agent>(with, incarnation);
  }

  /// `copies(from, to)` says how often each message arrives.
  template <typename Copies>
  void run(int ticks, Copies copies) {
    for (int tick = 0; tick < ticks; ++tick) {
      std::array<std::span<const Message>, kSize> outboxes;
      for (std::size_t unit = 0; unit < kSize; ++unit) outboxes[unit] = agents[unit]->tick();
      for (std::size_t from = 0; from < kSize; ++from) {
        for (std::size_t place = 0; place < 2; ++place) {
          const std::size_t to = (from + place + 1) % kSize;
          for (int copy = outboxes[from][place].is_due ? copies(from, to) : 0; copy > 0; --copy)
            agents[to]->receive(1 - place, outboxes[from][place]);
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
          agents[unit]->status().load_mw - agents[unit]->status().v / agents[unit]->gains().nu2;
    }
    return total_mw;
  }

  std::array<std::unique_ptr<Agent>, kSize> agents;
};

TEST_F(Triangle, SettlesWithNoCoordinator) {
  for (const auto& agent : agents) {
    EXPECT_NEAR(agent->status().setpoint_mw, 150, 1e-6);
    EXPECT_TRUE(agent->status().is_ready());
  }
}

TEST_F(Triangle, SendsNoNewsWhenNothingChanges) {
  for (const Message& message : agents[0]->tick()) {
    EXPECT_FALSE(message.greeting.note);
    EXPECT_FALSE(message.roll_call.note);
    EXPECT_TRUE(message.greeting.ledger.empty());
  }
}

TEST_F(Triangle, AppliesARepeatedTokenOnce) {
  agents[0]->leave();
  run(10, [](std::size_t /*from*/, std::size_t to) { return to == 0 ? 0 : 2; });
  EXPECT_FALSE(agents[0]->has_left()) << "no acknowledgement has arrived";
  EXPECT_NEAR(survivors_target_mw(), 450, 1e-6);
  run(3);
  EXPECT_TRUE(agents[0]->has_left());
  EXPECT_TRUE(agents[0]->handed_over());
  EXPECT_NEAR(survivors_target_mw(), 450, 1e-6);
}

TEST_F(Triangle, AsksAnotherHeirWhenTheFirstLeavesToo) {
  // Within what the last unit can serve alone.
  agents[0]->set_load(key_of("0"), 390);
  run(600);
  agents[0]->leave();
  agents[1]->leave();
  run(8);
  EXPECT_TRUE(agents[0]->handed_over());
  EXPECT_TRUE(agents[1]->handed_over());
  const AgentStatus last = agents[2]->status();
  EXPECT_NEAR(last.load_mw - last.v / agents[2]->gains().nu2, 390, 1e-6);
}

TEST_F(Triangle, LeavesEvenIfNobodyAnswers) {
  agents[0]->leave();
  run(61, [](std::size_t /*from*/, std::size_t /*to*/) { return 0; });
  EXPECT_TRUE(agents[0]->has_left());
  EXPECT_FALSE(agents[0]->handed_over());
}

int without_unit_0(std::size_t from, std::size_t to) {
  return from == 0 || to == 0 ? 0 : 1;
}

TEST_F(Triangle, HoldsStillThroughASilenceAndThenMakesUpForTheUnitInOneStep) {
  run(59, without_unit_0);
  EXPECT_EQ(agents[1]->status().links_down, 0U);
  EXPECT_NEAR(agents[1]->status().setpoint_mw, 150, 1e-6);
  for (int tick = 0; tick < 10; ++tick) {
    run(1, without_unit_0);
    const double target_mw = survivors_target_mw();
    EXPECT_NEAR(target_mw, target_mw < 375 ? 300 : 450, 1e-6) << "nothing may fade";
  }
  EXPECT_NEAR(survivors_target_mw(), 450, 1e-6);
  EXPECT_EQ(agents[1]->status().links_down, 1U);
}

TEST_F(Triangle, TakesAClosedConnectionAsEvidence) {
  agents[1]->hang_up(1);
  agents[2]->hang_up(0);
  run(8, without_unit_0);
  EXPECT_NEAR(survivors_target_mw(), 450, 1e-6);
  EXPECT_FALSE(agents[1]->status().is_rearranging);
}

TEST_F(Triangle, AppliesNothingWhileOneEndStillCountsOnTheLostUnit) {
  agents[1]->hang_up(1);
  run(55, without_unit_0);
  EXPECT_NEAR(survivors_target_mw(), 300, 1e-6);
  EXPECT_TRUE(agents[1]->status().is_rearranging);
  run(15, without_unit_0);
  EXPECT_NEAR(survivors_target_mw(), 450, 1e-6);
}

TEST_F(Triangle, AConnectionThatClosesBetweenLiveUnitsMovesNobody) {
  agents[1]->hang_up(1);
  for (int tick = 0; tick < 100; ++tick) {
    run(1);
    for (const auto& agent : agents) ASSERT_NEAR(agent->status().setpoint_mw, 150, 1e-6);
  }
  for (const auto& agent : agents) EXPECT_TRUE(agent->status().is_ready());
}

TEST_F(Triangle, IgnoresOldMessagesAndOldIncarnations) {
  const Message old = agents[0]->tick()[0];
  run(10);
  EXPECT_FALSE(agents[1]->receive(1, old));
  start(0, settings(0), 11);
  run(2);
  Message straggler = old;
  straggler.greeting.sequence += 1000;
  EXPECT_FALSE(agents[1]->receive(1, straggler));
}

TEST_F(Triangle, TakesBackAUnitWhoseClockWasSetBack) {
  start(0, settings(0), 1);
  run(1000);
  for (const auto& agent : agents) EXPECT_NEAR(agent->status().setpoint_mw, 150, 1e-3);
}

TEST_F(Triangle, ARestartedOwnerLearnsItsLatestLoadFromTheFleet) {
  agents[0]->set_load(key_of("0"), 600);
  run(10);
  start(0, settings(0), 11);
  run(1000);
  EXPECT_NEAR(agents[0]->status().setpoint_mw, 200, 1e-3);
}

TEST_F(Triangle, AgreesOnNewGainsWhenAJoinerFallsOutsideTheBounds) {
  const Gains before = agents[0]->gains();
  AgentSettings dear = settings(2);
  dear.generator = {Cost(Polynomial({0, 90, 0.01})), {0, 400}};
  start(2, dear, 11);
  run(1500);
  EXPECT_LT(agents[0]->gains().epsilon, before.epsilon / 4);
  for (const auto& agent : agents) EXPECT_EQ(agent->gains(), agents[0]->gains());
  EXPECT_NEAR(agents[0]->status().setpoint_mw, 225, 1e-3);
}

/// Processes never link up in the same tick, so a fleet is held until all have.
class HeldStart : public Triangle {
 protected:
  /// From the release, when messages arrived as `copies` says for the first `rough_ticks`.
  template <typename Copies>
  int ticks_to_optimum(int rough_ticks, Copies copies) {
    for (std::size_t unit = 0; unit < kSize; ++unit) {
      start(unit, settings(unit), 10);
      agents[unit]->set_held(true);
    }
    run(rough_ticks, copies);
    // Long enough to forget how late the links were, which would shorten the steps.
    run(150);
    for (const auto& agent : agents) {
      EXPECT_TRUE(agent->status().is_ready());
      agent->set_held(false);
    }
    const auto is_optimal = [](const auto& agent) {
      return std::abs(agent->status().setpoint_mw - 150) < 0.1;
    };
    int ticks = 0;
    for (; ticks < 1000 && !std::all_of(agents.begin(), agents.end(), is_optimal); ++ticks) run(1);
    return ticks;
  }

  int usual_ticks() { return ticks_to_optimum(0, without_unit_0); }
};

TEST_F(HeldStart, TakesAsLongWhoeverLinksUpLastAndHoweverLate) {
  const int usual = usual_ticks();
  ASSERT_LT(usual, 100);
  for (std::size_t late_unit = 0; late_unit < kSize; ++late_unit) {
    const auto without_it = [&](std::size_t from, std::size_t to) {
      return from == late_unit || to == late_unit ? 0 : 1;
    };
    for (int late_ticks = 1; late_ticks <= 100; ++late_ticks) {
      ASSERT_EQ(ticks_to_optimum(late_ticks, without_it), usual)
          << "unit " << late_unit << " was " << late_ticks << " ticks late";
    }
  }
}

TEST_F(HeldStart, TakesAsLongWhenAUnitMissesTheFirstClosing) {
  const int usual = usual_ticks();
  for (std::uint64_t seed = 1; seed <= 300; ++seed) {
    Random random(seed);
    const auto half = [&](std::size_t /*from*/, std::size_t /*to*/) {
      return random.chance(0.5) ? 0 : 1;
    };
    ASSERT_EQ(ticks_to_optimum(50, half), usual) << "seed " << seed;
  }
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
