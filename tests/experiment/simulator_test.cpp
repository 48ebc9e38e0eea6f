// The simulator's short cuts change no result.
#include <gtest/gtest.h>

#include "coordinator/experiment/chaos_faults.hpp"
#include "coordinator/experiment/chaos_fleet.hpp"
#include "coordinator/experiment/player.hpp"
#include "coordinator/fleet/simulated_fleet.hpp"
#include "tests/support/simulation.hpp"

namespace merit {
namespace {

/// All that a run has shown at each tick, boiled down.
struct Course {
  std::vector<double> sums;
  std::vector<Traffic> traffic;
  std::uint64_t cruised_ticks = 0;
};

Course course_of(const Scenario& scenario, const SimulatedFleet::Tamper& tamper, unsigned threads) {
  const Plan plan = plan_fleet(scenario);
  SimulatedFleet fleet(plan, tamper, {threads, true});
  Course course;
  play(scenario, plan, fleet, {.watch = [&](const Snapshot& now, const Result&, const Director&) {
         double sum = 0;
         for (const UnitReading& reading : now.readings) {
           const AgentStatus& one = reading.status;
           sum += one.setpoint_mw + one.zeta + one.z + one.v + one.h + one.load_mw +
                  static_cast<double>(one.round + one.links_down);
         }
         course.sums.push_back(sum);
         course.traffic.push_back(now.traffic.value());
         return true;
       }});
  course.cruised_ticks = fleet.cruised_ticks();
  return course;
}

testing::AssertionResult are_alike(const Course& one, const Course& other) {
  for (std::size_t tick = 0; tick < std::max(one.sums.size(), other.sums.size()); ++tick) {
    if (one.sums.at(tick) != other.sums.at(tick))
      return testing::AssertionFailure() << "the states differ at tick " << tick;
    if (one.traffic[tick] != other.traffic[tick])
      return testing::AssertionFailure() << "the traffic differs at tick " << tick;
  }
  return testing::AssertionSuccess();
}

TEST(Simulator, CruisesToTheVeryBitsAndTrafficThatMessagesGive) {
  std::uint64_t ticks = 0;
  std::uint64_t cruised_ticks = 0;
  for (std::uint64_t seed = 1; seed <= 60; ++seed) {
    Scenario fleet = draw_fleet(seed, {});
    fleet.network.clear();
    // A steady load lets the fleet rest before the faults, and between them.
    if (seed % 3 != 0) fleet.load.sine.reset();
    Scenario scenario = with_faults(fleet, draw_faults(fleet, 6));
    scenario.expect = {};
    scenario.duration_s = (scenario.events.empty() ? 0 : scenario.events.back().at_s) + 8;
    const Course cruised = course_of(scenario, {}, 1);
    const Course messaged = course_of(
        scenario, [](Message& /*message*/) {}, 1);
    EXPECT_TRUE(are_alike(cruised, messaged)) << "seed " << seed;
    ASSERT_EQ(messaged.cruised_ticks, 0U);
    ticks += cruised.sums.size();
    cruised_ticks += cruised.cruised_ticks;
  }
  EXPECT_GT(cruised_ticks, ticks / 5);
}

TEST(Simulator, CruisesWhileThePoolFollowsAMovingLoad) {
  for (const bool has_bus_loads : {false, true}) {
    Scenario scenario = repeated_fleet(5);
    for (std::size_t unit = 0; has_bus_loads && unit < scenario.units.size(); ++unit) {
      scenario.units[unit].load_mw = 1 + unit % 3;
      scenario.load.known_to.reset();
    }
    scenario.duration_s = 6;
    scenario.load.sine = Sine{50, 2};
    scenario.events = {unit_event(1, Action::crash, 9), unit_event(2, Action::join, 9),
                       load_event(5, 12'000)};
    const Course cruised = course_of(scenario, {}, 1);
    EXPECT_TRUE(are_alike(cruised, course_of(
                                       scenario, [](Message& /*message*/) {}, 1)));
    EXPECT_GT(cruised.cruised_ticks, 400U);
  }
}

TEST(Simulator, GivesOneResultOnAnyNumberOfThreads) {
  Scenario scenario = repeated_fleet(101);
  scenario.duration_s = 2.5;
  const Event lossy =
      paper_fleet({"event=[{at=1.5,do='network',loss=0.2,delay=0.01,jitter=0.02}]"}).events.front();
  scenario.events = {unit_event(0.5, Action::crash, 700), unit_event(0.5, Action::leave, 1200),
                     lossy, unit_event(1.7, Action::join, 700), unit_event(1.9, Action::crash, 3)};
  const Course alone = course_of(scenario, {}, 1);
  EXPECT_GT(alone.cruised_ticks, 50U);
  for (const unsigned threads : {2U, 3U})
    EXPECT_TRUE(are_alike(course_of(scenario, {}, threads), alone)) << threads << " threads";
}

}  // namespace
}  // namespace merit
