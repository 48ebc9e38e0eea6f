// A fleet at rest sends little, and is none the slower or the less exact for it.
#include <gtest/gtest.h>

#include "coordinator/experiment/chaos_fleet.hpp"
#include "coordinator/experiment/player.hpp"
#include "coordinator/fleet/simulated_fleet.hpp"
#include "tests/support/simulation.hpp"

namespace merit {
namespace {

/// The messages on a link at a tick, over the last second of the run.
double last_message_rate(const Scenario& scenario, const SimulatedFleet::Tamper& tamper = {}) {
  constexpr std::size_t kTicks = 100;
  const Plan plan = plan_fleet(scenario);
  SimulatedFleet fleet(plan, tamper, {.counts_traffic = true});
  std::vector<std::uint64_t> sent;
  play(scenario, plan, fleet, {.watch = [&](const Snapshot& now, const Result&, const Director&) {
         sent.push_back(now.traffic.value().messages);
         return true;
       }});
  std::size_t links = 0;
  for (const auto& neighbours : plan.neighbours) links += neighbours.size();
  return static_cast<double>(sent.back() - sent[sent.size() - 1 - kTicks]) /
         static_cast<double>(kTicks * links);
}

/// As agents of the first release do, which know nothing of rest.
void make_no_offer(Message& message) {
  message.greeting.rest_ticks = 0;
}

TEST(Rest, LeavesOnlyHeartbeats) {
  EXPECT_EQ(last_message_rate(paper_fleet({"duration=10"})), 0.1);
  EXPECT_EQ(last_message_rate(paper_fleet({"duration=10", "fleet.on_silence=hold"})), 0.1);
  EXPECT_EQ(last_message_rate(paper_fleet({"duration=60", "network.delay=0.05"})), 0.2);
}

TEST(Rest, FollowsADelayThatComesAndGoes) {
  const std::string late = "{at=5,do='network',delay=0.03}";
  EXPECT_EQ(last_message_rate(paper_fleet({"duration=10", "event=[" + late + "]"})), 0.2);
  EXPECT_EQ(last_message_rate(
                paper_fleet({"duration=15", "event=[" + late + ",{at=10,do='network',delay=0}]"})),
            0.1);
}

TEST(Rest, IsNotForLinksThatCannotBearIt) {
  EXPECT_EQ(last_message_rate(paper_fleet({"duration=20", "network.loss=0.2"})), 1);
  EXPECT_EQ(last_message_rate(paper_fleet({"duration=200", "network.delay=0.1"})), 1);
  EXPECT_EQ(last_message_rate(paper_fleet({"duration=10"}), make_no_offer), 1);
  EXPECT_EQ(last_message_rate(paper_fleet({"duration=10", "load.sine={amplitude=1e-3,omega=1}"})),
            1);
}

TEST(Rest, ComesToEveryFleetAtItsExactOptimum) {
  for (std::uint64_t seed = 1; seed <= 100; ++seed) {
    Scenario scenario = draw_fleet(seed, {});
    if (scenario.graph.links.empty()) continue;
    scenario.load.sine.reset();
    scenario.network.clear();
    scenario.expect = {};
    scenario.duration_s = 200;
    EXPECT_EQ(last_message_rate(scenario), 0.1) << seed;
    EXPECT_LT(simulate(scenario).verdict.max_error_mw, 1e-4 * tolerance_mw_of(scenario.units))
        << seed;
  }
}

TEST(Rest, SlowsNoAnswer) {
  const auto ticks = [](const Scenario& scenario, const SimulatedFleet::Tamper& tamper) {
    const Plan plan = plan_fleet(scenario);
    SimulatedFleet fleet(plan, tamper);
    return ticks_to_optimum(play(scenario, plan, fleet));
  };
  for (const std::string delay : {"0", "0.03"}) {
    for (int phase = 0; phase < 10; ++phase) {
      const double at_s = 40 + 0.01 * phase;
      Event quiet_crash = unit_event(at_s, Action::crash, 7);
      quiet_crash.is_quiet = true;
      for (const Event& event :
           {load_event(at_s, 2400), unit_event(at_s, Action::crash, 3), quiet_crash}) {
        Scenario scenario = paper_fleet({"network.delay=" + delay});
        scenario.events = {event};
        EXPECT_LE(ticks(scenario, {}), ticks(scenario, make_no_offer) + 1)
            << scenario.describe(event) << " at " << at_s << " with a delay of " << delay;
      }
    }
  }
}

TEST(Rest, LosesNoLinkWhenLossSetsIn) {
  for (std::uint64_t seed = 1; seed <= 20; ++seed) {
    Scenario scenario = paper_fleet({seed % 2 == 0 ? "network.delay=0.05" : "network={}",
                                     "event=[{at=50,do='network',loss=0.5}]", "duration=53"});
    scenario.seed = seed;
    const Result result = simulate(scenario);
    EXPECT_EQ(result.events[0].detect_s, std::nullopt) << seed;
    EXPECT_LT(result.events[0].peak_imbalance_mw, 1e-6) << seed;
  }
}

}  // namespace
}  // namespace merit
