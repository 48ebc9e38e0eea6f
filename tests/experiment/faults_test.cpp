// One test for each kind of fault in docs/faults.md.
#include <gtest/gtest.h>
#include <malloc.h>

#include <algorithm>
#include <cmath>

#include "coordinator/model/topology.hpp"
#include "tests/support/simulation.hpp"

namespace merit {
namespace {

Result with_events(std::vector<Event> events, const Settings& settings = {},
                   const std::function<void(const Snapshot&)>& watch = {}) {
  Scenario scenario = paper_fleet(settings);
  scenario.events = std::move(events);
  return simulate(scenario, watch);
}

/// Cuts every link into unit `id`, which can then speak but not hear.
std::vector<Event> deafen(double at_s, std::size_t id, Action action = Action::cut) {
  std::vector<Event> events;
  for (const Link& link : paper_directed_graph().links) {
    if (link.to == id - 1)
      events.push_back({.at_s = at_s, .action = action, .link = {link.from, link.to}});
  }
  return events;
}

TEST(Faults, HalfOfAllMessagesLost) {
  for (const std::string seed : {"1", "2", "3", "4", "5"}) {
    // A message that is lost half the time is one tick late on average.
    EXPECT_LE(ticks_to_optimum(with_events({}, {"network.loss=0.5", "seed=" + seed})), 600U);
    EXPECT_LE(
        ticks_to_optimum(with_events({}, {"network.loss=0.5", "network.burst=5", "seed=" + seed})),
        1800U);
  }
}

TEST(Faults, DelaySteadyOrJitteryOnSomeLinksOrAll) {
  for (const unsigned tau : {1U, 2U, 5U, 10U, 20U}) {
    const std::string seconds = std::to_string(0.01 * tau);
    for (const std::string& setting : {"network.delay=" + seconds, "network.jitter=" + seconds,
                                       "network.link=[{from=4,to=3,delay=" + seconds +
                                           "},{from=5,to=11,both=true,delay=" + seconds + "}]"}) {
      EXPECT_LE(ticks_to_optimum(with_events({}, {setting})), 300 * (1 + tau)) << setting;
    }
  }
}

TEST(Faults, DuplicatesReorderingAndWrongClocks) {
  const Result result = with_events({{.action = Action::clock, .unit = 2, .rate = 2},
                                     {.action = Action::clock, .unit = 4, .rate = 0.5}},
                                    {"network.duplicate=0.5", "network.reorder=0.5"});
  EXPECT_LE(ticks_to_optimum(result), 1000U);
}

TEST(Faults, CutsThatUnbalanceTheGraph) {
  for (const std::string on_silence : {"trip", "hold"}) {
    const Result result = simulate(scenario_of("cut-links", {"fleet.on_silence=" + on_silence}));
    EXPECT_LE(ticks_to_optimum(result), 300U);
    EXPECT_EQ(result.readings[2].status.links_down, 2U);
    EXPECT_EQ(result.islands, 1U);
  }
}

TEST(Faults, AOneWayBlackoutTakesDownBothDirections) {
  const Result result = with_events({load_event(4, 2550)}, {"network.link=[{from=3,to=6,loss=1}]"});
  EXPECT_LE(ticks_to_optimum(result), 300U);
  EXPECT_EQ(result.readings[2].status.links_down, 1U);
  EXPECT_EQ(result.readings[5].status.links_down, 1U);
}

TEST(Faults, AnyUnitKilledOrFallenSilent) {
  for (std::size_t unit = 0; unit < kPaperUnits; ++unit) {
    for (const bool is_quiet : {false, true}) {
      const Result result =
          with_events({{.at_s = 3, .action = Action::crash, .unit = unit, .is_quiet = is_quiet}});
      EXPECT_LE(ticks_to_optimum(result), 500U) << unit;
      // At rest the silence counts from the last heartbeat, which came at 2.93 s.
      EXPECT_NEAR(result.events[0].detect_s.value_or(INFINITY), is_quiet ? 0.53 : 0, 0.02);
    }
  }
}

TEST(Faults, RecoveryFromACrashIsAsQuickAsPromised) {
  std::vector<std::uint64_t> ticks;
  for (std::size_t id = 1; id <= kPaperUnits; ++id) {
    ticks.push_back(ticks_to_optimum(
        with_events({unit_event(3, Action::crash, id)}, {"fleet.topology=paper-undirected"})));
  }
  std::sort(ticks.begin(), ticks.end());
  EXPECT_LE(ticks[ticks.size() / 2], 150U);
  EXPECT_LE(ticks.back(), 220U);
}

TEST(Faults, UnitsKilledTogetherAndDuringAHandover) {
  EXPECT_LE(ticks_to_optimum(
                with_events({unit_event(3, Action::crash, 3), unit_event(3, Action::crash, 6),
                             unit_event(3, Action::crash, 9)})),
            600U);
  for (const double after_s : {0.0, 0.01, 0.02, 0.1, 0.5}) {
    // Unit 2 is the first listener of unit 3, and so its heir.
    for (const std::size_t victim : {2U, 3U}) {
      const Result result = with_events(
          {unit_event(3, Action::leave, 3), unit_event(3 + after_s, Action::crash, victim)});
      EXPECT_LE(ticks_to_optimum(result), 600U) << victim << " after " << after_s;
    }
  }
}

TEST(Faults, ALoadOutlivesItsUnitCountsOnceAndCanStillChange) {
  for (const std::string name : {"demo", "bus-loads"}) {
    for (std::size_t id = 1; id <= kPaperUnits; ++id) {
      Scenario scenario = scenario_of(name, {"load.known_to=" + std::to_string(id)});
      if (name == "bus-loads") scenario.load.known_to.reset();
      scenario.events = {unit_event(3, Action::crash, id), load_event(9, 2550),
                         unit_event(12, Action::restart, id)};
      double output_mw = 0;
      double lowest_mw = INFINITY;
      const Result result = simulate(scenario, [&](const Snapshot& now) {
        if (now.tick == 300) output_mw = now.readings[id - 1].status.setpoint_mw;
        if (now.tick > 300 && now.tick < 900)
          lowest_mw = std::min(lowest_mw, now.verdict.generation_mw);
      });
      EXPECT_GE(lowest_mw, 2630 - output_mw - 263) << name << id;
      for (const EventOutcome& outcome : result.events)
        EXPECT_TRUE(outcome.recover_s) << name << id;
      const double pmax_mw = scenario.units[id - 1].generator.limits_mw().high;
      EXPECT_LT(result.events[2].peak_imbalance_mw, pmax_mw + 263) << "the load was served twice";
      EXPECT_LE(ticks_to_optimum(result), 500U);
    }
  }
}

TEST(Faults, TheKeeperOfAnOrphanedLoadDiesToo) {
  std::size_t keeper = 0;
  with_events({unit_event(2, Action::crash, 3)}, {}, [&](const Snapshot& now) {
    for (std::size_t unit = 0; unit < kPaperUnits; ++unit) {
      if (now.readings[unit].status.adopted_mw > 0) keeper = unit + 1;
    }
  });
  ASSERT_NE(keeper, 0U);
  EXPECT_LE(ticks_to_optimum(with_events(
                {unit_event(2, Action::crash, 3), unit_event(6, Action::crash, keeper)})),
            500U);
}

TEST(Faults, RestartsAndLongPauses) {
  for (const std::size_t id : {3U, 5U}) {
    for (const double seconds : {0.05, 0.6, 30.0}) {
      const auto ticks = static_cast<std::uint64_t>(100 * seconds);
      EXPECT_LE(ticks_to_optimum(with_events(
                    {{.at_s = 3, .action = Action::pause, .unit = id - 1, .seconds = seconds}})),
                ticks + 500);
      EXPECT_LE(ticks_to_optimum(with_events({unit_event(3, Action::crash, id),
                                              unit_event(3 + seconds, Action::restart, id)})),
                500U);
    }
  }
}

TEST(Faults, UnderTripBothSidesOfAPartitionServeTheLoadAndSaySo) {
  const Result result = simulate(scenario_of("partition"), [](const Snapshot& now) {
    if (now.tick != 799) return;
    EXPECT_NEAR(now.verdict.generation_mw, 3542, 0.1)
        << "neither side has the capacity for 2630 MW";
  });
  EXPECT_EQ(result.events[0].most_islands, 2U);
  EXPECT_EQ(result.islands, 1U);
  EXPECT_LE(ticks_to_optimum(result), 800U);
}

TEST(Faults, UnderHoldAPartitionMovesTheTotalByLessThanOnePerCent) {
  for (const std::string side : {"[1,2,3,4,5,6,7]", "[3]", "[5,8,11]", "[1,4,7,10,13]"}) {
    const Result result = simulate(scenario_of("partition-hold", {"event.1.units=" + side}));
    EXPECT_GE(result.events[0].most_islands, 2U);
    for (const EventOutcome& outcome : result.events)
      EXPECT_LT(outcome.peak_imbalance_mw, 26.3) << side;
    EXPECT_LE(ticks_to_optimum(result), 500U);
  }
}

TEST(Faults, AGraphThatIsNoLongerStronglyConnectedCountsAsPartitioned) {
  for (const std::string on_silence : {"trip", "hold"}) {
    for (const std::size_t id : {1U, 3U, 5U}) {
      std::vector<Event> events = deafen(3, id);
      for (const Event& mend : deafen(60, id, Action::mend)) events.push_back(mend);
      const Result result =
          with_events(events, {"fleet.on_silence=" + on_silence}, [](const Snapshot& now) {
            for (const UnitReading& reading : now.readings)
              ASSERT_LT(std::abs(reading.status.p_mw), 1e4);
          });
      EXPECT_EQ(result.events.front().most_islands, 2U);
      EXPECT_LE(ticks_to_optimum(result), 800U);
      if (on_silence == "trip") continue;
      for (const EventOutcome& outcome : result.events)
        EXPECT_LT(outcome.peak_imbalance_mw, 26.3) << id;
    }
  }
}

TEST(Faults, UnderHoldACrashedUnitIsMissedUntilItIsDeclaredTripped) {
  const Result result =
      with_events({unit_event(3, Action::crash, 3), unit_event(9, Action::trip, 3)},
                  {"fleet.on_silence=hold"}, [](const Snapshot& now) {
                    if (now.tick != 899) return;
                    EXPECT_NEAR(now.verdict.mismatch_mw(), -130, 0.01);
                  });
  EXPECT_LE(ticks_to_optimum(result), 400U);
}

TEST(Faults, AGraphThinnedToALineOrARingStaysStable) {
  Scenario scenario = scenario_of("thin-graph");
  EXPECT_LE(ticks_to_optimum(simulate(scenario)), 5000U);
  scenario.events.erase(scenario.events.end() - 2);
  EXPECT_LE(ticks_to_optimum(simulate(scenario)), 5000U);
}

TEST(Faults, AJoinerTakesUpTheNegotiatedGains) {
  // A joiner starts with only its own bounds, whose gains are wild for the fleet.
  const Result result = with_events(
      {unit_event(0, Action::leave, 13), unit_event(5, Action::join, 13), load_event(5, 3500)},
      {"algorithm.gains=negotiated"});
  EXPECT_LE(ticks_to_optimum(result), 1500U);
  EXPECT_GT(result.readings[12].status.setpoint_mw, 25);
}

TEST(Faults, AThousandCyclesLeaveNoTrace) {
  constexpr std::size_t kCycles = 1000;
  constexpr std::size_t kCompared = 90;
  constexpr std::uint64_t kTicksPerCycle = 900;
  std::vector<Event> events;
  for (std::size_t cycle = 0; cycle < kCycles; ++cycle) {
    const auto at_s = 3 + static_cast<double>(cycle * kTicksPerCycle) / 100;
    const std::size_t id = 1 + cycle % kPaperUnits;
    events.push_back(unit_event(at_s, cycle % 2 == 0 ? Action::leave : Action::crash, id));
    events.push_back(unit_event(at_s + 5, Action::join, id));
  }
  std::vector<std::size_t> heap_bytes;
  heap_bytes.reserve(kCycles + 2);
  double worst_error_mw = 0;
  const Result result = with_events(events, {}, [&](const Snapshot& now) {
    if (now.tick % kTicksPerCycle != 299) return;
    worst_error_mw = std::max(worst_error_mw, now.verdict.max_error_mw);
    heap_bytes.push_back(mallinfo2().uordblks + mallinfo2().hblkhd);
  });
  const auto mean = [&](std::size_t first_cycle, auto figure) {
    double sum = 0;
    for (std::size_t i = 2 * first_cycle; i < 2 * (first_cycle + kCompared); ++i)
      sum += figure(result.events[i]);
    return sum / (2 * kCompared);
  };
  const auto peak = [](const EventOutcome& outcome) { return outcome.peak_imbalance_mw; };
  const auto recovery = [](const EventOutcome& outcome) {
    return outcome.recover_s.value_or(INFINITY);
  };
  EXPECT_LE(worst_error_mw, 0.1);
  EXPECT_LE(mean(kCycles - kCompared, peak), 1.05 * mean(0, peak));
  EXPECT_LE(mean(kCycles - kCompared, recovery), 1.05 * mean(0, recovery));
  // The record of events last grows in cycle 512; after that only the agents could take more.
  EXPECT_LE(heap_bytes[kCycles - 1], heap_bytes[kCycles - 1 - 450] + 16'384);
}

}  // namespace
}  // namespace merit
