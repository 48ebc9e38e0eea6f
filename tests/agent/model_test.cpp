#include <gtest/gtest.h>

#include <cmath>

#include "agent/model/gains.hpp"
#include "agent/model/generator.hpp"
#include "agent/model/random.hpp"

namespace merit {
namespace {

std::vector<Generator> every_kind() {
  return {{Cost(Polynomial({671, 10.1, 0.000299})), {150, 455}},
          {Cost(Polynomial({0, 12})), {-40, 90}},
          {Cost(Polynomial()), {0, 50}},
          {Cost(Polynomial({5, 9, 0.01})), {30, 30}},
          {Cost(Polynomial({1, 8, 0.05, -1e-4, 1e-7})), {10, 200}},
          {Cost::piecewise({{20, 100}, {50, 400}, {60, 500}, {80, 900}}), {0, 100}}};
}

TEST(Prox, ReturnsAPointAndOneOfItsSubgradients) {
  constexpr double kPenalty = 100;
  Random random(1);
  for (const Generator& generator : every_kind()) {
    const Interval limits = generator.limits_mw();
    for (int trial = 0; trial < 2000; ++trial) {
      const double t = std::exp(random.uniform(-6, 5));
      const double y =
          random.uniform(limits.low - 50, limits.high + 50) + t * random.uniform(-150, 150);
      const auto [p_mw, zeta] = generator.prox(y, t, kPenalty);
      ASSERT_NEAR(p_mw + t * zeta, y, 1e-9 * (1 + std::abs(y)));
      Interval slopes = generator.cost().marginal(limits.clamp(p_mw));
      if (p_mw <= limits.low) slopes.low -= kPenalty;
      if (p_mw >= limits.high) slopes.high += kPenalty;
      if (p_mw > limits.high) {
        ASSERT_GE(zeta, slopes.high - 1e-6);
      } else if (p_mw < limits.low) {
        ASSERT_LE(zeta, slopes.low + 1e-6);
      } else {
        ASSERT_LE(slopes.distance_to(zeta), 1e-6) << p_mw;
      }
    }
  }
}

TEST(Prox, SitsExactlyOnALimitAndRelaysThePrice) {
  const auto [p_mw, zeta] = every_kind().front().prox(455 + 2 * 12.5, 2, 40);
  EXPECT_EQ(p_mw, 455);
  EXPECT_DOUBLE_EQ(zeta, 12.5);
}

TEST(Cost, IsConvexOrNotOnlyWithinTheLimits) {
  const Cost cubic(Polynomial({0, 10, 0.03, -1e-4}));
  EXPECT_TRUE(cubic.is_convex_over({0, 100}));
  EXPECT_FALSE(cubic.is_convex_over({0, 101}));
}

TEST(Cost, FindsADentBetweenConvexEnds) {
  // f″ = 12(P − 50)² − 2 is negative only within half a MW of 50.
  const Cost dented(Polynomial({0, -500'000, 14'999, -200, 1}));
  EXPECT_FALSE(dented.is_convex_over({0, 100}));
  EXPECT_TRUE(dented.is_convex_over({51, 100}));
}

TEST(Cost, ExtendsItsEndSegments) {
  const Cost cost = Cost::piecewise({{20, 100}, {50, 400}, {80, 1000}});
  EXPECT_DOUBLE_EQ(cost(0), -100);
  EXPECT_DOUBLE_EQ(cost(100), 1400);
  EXPECT_DOUBLE_EQ(cost.marginal(50).low, 10);
  EXPECT_DOUBLE_EQ(cost.marginal(50).high, 20);
}

TEST(Gains, AreFiniteWhenAllCostsAreZeroAndNoUnitCanMove) {
  const Gains gains = automatic_gains({.lambda2 = 1});
  EXPECT_TRUE(std::isnormal(gains.kappa));
  EXPECT_TRUE(std::isnormal(gains.epsilon));
}

TEST(Gains, NegotiatedOnesShareARestPointBeforeTheyAgree) {
  const Gains one = negotiated_gains({1, 2, 30, 1}, INFINITY);
  const Gains other = negotiated_gains({-50, 900, 4000, 7}, INFINITY);
  EXPECT_EQ(one.nu2, other.nu2);
  EXPECT_EQ(one.alpha, other.alpha);
  EXPECT_EQ(one.beta, other.beta);
}

}  // namespace
}  // namespace merit
