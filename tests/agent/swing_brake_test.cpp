#include "agent/law/lines/swing_brake.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

namespace merit {
namespace {

constexpr double kLoopTicks = 10;

/// A price and a flow that swing about 5 and 0 with nothing to damp them, once in 3,000 ticks.
struct Pendulum {
  /// Returns how far the price is from its rest point, at the most, in the last cycle.
  double swing(int ticks, double urgency) {
    constexpr double kOmega = 0.0021;
    double furthest = 0;
    for (int tick = 0; tick < ticks; ++tick) {
      v -= kOmega * (m - 5);
      m += kOmega * v + brake.pull({m, v, urgency, kLoopTicks});
      if (tick >= ticks - 3000) furthest = std::max(furthest, std::abs(m - 5));
    }
    return furthest;
  }

  SwingBrake brake;
  double m = 1;
  double v = 0;
};

TEST(SwingBrake, StopsTheSwingsOfALineThatGetsStuck) {
  EXPECT_LT(Pendulum().swing(60'000, 2), 1e-3);
}

TEST(SwingBrake, LeavesOtherSwingsAlone) {
  EXPECT_NEAR(Pendulum().swing(60'000, 1), 4, 0.01);
}

TEST(SwingBrake, LetsGoAtANewFault) {
  Pendulum pendulum;
  pendulum.swing(6000, 2);
  EXPECT_LT(pendulum.brake.pull({100, 0, 1, kLoopTicks}), 0);
  EXPECT_EQ(pendulum.brake.pull({100, 1000, 1, kLoopTicks}), 0);
}

/// A stuck line whose price swings whatever the brake does.
struct Forced {
  /// Returns the hardest pull.
  double swing(int ticks, double v_mw, double load_mw) {
    double hardest = 0;
    for (; ticks > 0; --ticks) {
      const double wave = std::sin(phase += 0.002);
      const double pull = brake.pull({5 + wave, v_mw * wave, 2, kLoopTicks, 100 + load_mw * wave});
      hardest = std::max(hardest, std::abs(pull));
    }
    return hardest;
  }

  SwingBrake brake;
  double phase = 0;
};

TEST(SwingBrake, LetsAPriceFollowTheLoad) {
  Forced line;
  EXPECT_EQ(line.swing(30'000, 1, 20), 0);
  EXPECT_EQ(line.brake.gain_share(), 1);
  EXPECT_GT(line.swing(30'000, 1, 0.1), 0);
}

TEST(SwingBrake, LowersTheGainIfSwingsOutlastItsPullUnlessThatMakesThemWorse) {
  Forced line;
  line.swing(15'000, 1, 0);
  EXPECT_EQ(line.brake.gain_share(), 1);
  line.swing(30'000, 1, 0);
  EXPECT_LT(line.brake.gain_share(), 0.1);
  line.swing(3000, 3, 0);
  EXPECT_EQ(line.brake.gain_share(), 1);
}

}  // namespace
}  // namespace merit
