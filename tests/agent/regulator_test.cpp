// The trim's equation and its rules against winding up, as docs/grid.md gives them.
#include "agent/regulation/regulator.hpp"

#include <gtest/gtest.h>

namespace merit {
namespace {

/// A unit of 300 MW whose governor gives 100 MW for each Hz, with a `restore` of 20 s.
AgentSettings restoring_unit() {
  AgentSettings settings{.id = "1", .generator = {Cost(Polynomial({0, 10, 0.01})), {0, 300}}};
  settings.initial_mw = 100;
  settings.algorithm.regulation.restore_s = 20;
  return settings;
}

/// After 10 s at one frequency, while the output moves steadily from 100 MW.
double trim_mw_after(const AgentSettings& settings, double hz, const LawReading& law,
                     double output_mw_per_s = 0) {
  Regulator regulator(settings);
  for (int tick = 1; tick <= 1000; ++tick) {
    regulator.measure({.frequency_hz = hz, .output_mw = 100 + output_mw_per_s * tick / 100});
    regulator.integrate(law, std::nullopt);
  }
  return regulator.trim().mw();
}

TEST(Trim, FollowsItsEquationUpToWhatAGovernorCanGive) {
  EXPECT_NEAR(trim_mw_after(restoring_unit(), 59.8, {}), 100 * 0.2 * 10 / 20, 1e-9);
  EXPECT_NEAR(trim_mw_after(restoring_unit(), 60.2, {}), -100 * 0.2 * 10 / 20, 1e-9);
  EXPECT_NEAR(trim_mw_after(restoring_unit(), 50, {}), 300.0 * 10 / 20, 1e-9);
}

TEST(Trim, LeavesOutWhatTheDispatchHasYetToMeet) {
  EXPECT_NEAR(trim_mw_after(restoring_unit(), 59.8, {.pending_mw = 20}), 0, 1e-9);
  EXPECT_NEAR(trim_mw_after(restoring_unit(), 59.8, {.pending_mw = 5}), 7.5, 1e-9);
}

TEST(Trim, TakesAtLeastFourTimesTheLagOfTheDispatch) {
  EXPECT_NEAR(trim_mw_after(restoring_unit(), 59.8, {.lag_ticks = 500}), 10, 1e-9);
  EXPECT_NEAR(trim_mw_after(restoring_unit(), 59.8, {.lag_ticks = 1000}), 5, 1e-9);
}

TEST(Trim, PushesNoOutputThatMovesAtItsFullRate) {
  AgentSettings settings = restoring_unit();
  settings.machine.ramp = RampRates{.down_mw_per_min = 60, .up_mw_per_min = 60};
  // It takes a few dozen ticks to see the rate.
  EXPECT_LT(trim_mw_after(settings, 59.8, {}, 1), 0.5);
  EXPECT_GT(trim_mw_after(settings, 60.2, {}, -1), -0.5);
  EXPECT_NEAR(trim_mw_after(settings, 59.8, {}, 0.5), 10, 1e-9);
  EXPECT_NEAR(trim_mw_after(settings, 59.8, {}, -1), 10, 1e-9);
}

}  // namespace
}  // namespace merit
