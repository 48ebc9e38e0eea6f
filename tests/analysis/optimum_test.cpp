#include "coordinator/analysis/optimum.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <numbers>

#include "coordinator/analysis/plan.hpp"
#include "coordinator/analysis/spectrum.hpp"
#include "coordinator/experiment/chaos_fleet.hpp"
#include "coordinator/model/connectivity.hpp"
#include "coordinator/model/topology.hpp"

namespace merit {
namespace {

Generator linear(double price, Interval limits) {
  return {Cost(Polynomial({0, price})), limits};
}

TEST(Optimum, MeetsTheOptimalityConditionsOnRandomFleets) {
  for (std::uint64_t seed = 1; seed <= 500; ++seed) {
    const Scenario fleet = draw_fleet(seed);
    const Optimum optimum = MeritOrder(generators_of(fleet.units)).solve(fleet.load.mw);
    double total_mw = 0;
    for (std::size_t unit = 0; unit < fleet.units.size(); ++unit) {
      const Generator& generator = fleet.units[unit].generator;
      const double p_mw = optimum.p_mw[unit];
      total_mw += p_mw;
      ASSERT_LE(generator.limits_mw().distance_to(p_mw), 1e-9);
      ASSERT_TRUE(p_mw > generator.limits_mw().high - 1e-6 ||
                  generator.cost().marginal(p_mw + 1e-7).high >= optimum.price - 1e-6)
          << seed;
      ASSERT_TRUE(p_mw < generator.limits_mw().low + 1e-6 ||
                  generator.cost().marginal(p_mw - 1e-7).low <= optimum.price + 1e-6)
          << seed;
    }
    ASSERT_NEAR(total_mw + optimum.shortfall_mw, fleet.load.mw, 1e-6) << seed;
  }
}

TEST(Optimum, PricesAGapAtItsMiddle) {
  const Generator cheap = linear(10, {0, 100});
  const Generator dear = linear(20, {0, 100});
  EXPECT_DOUBLE_EQ(MeritOrder({&cheap, &dear}).solve(100).price, 15);
}

TEST(Optimum, GivesTiedUnitsTheRangesThatTheOthersAllow) {
  const Generator small = linear(10, {0, 30});
  const Generator large = linear(10, {0, 100});
  const Optimum optimum = MeritOrder({&small, &large}).solve(80);
  EXPECT_DOUBLE_EQ(optimum.ranges_mw[0].low, 0);
  EXPECT_DOUBLE_EQ(optimum.ranges_mw[0].high, 30);
  EXPECT_DOUBLE_EQ(optimum.ranges_mw[1].low, 50);
  EXPECT_DOUBLE_EQ(optimum.ranges_mw[1].high, 80);
}

TEST(Optimum, KeepsATieThatRoundOffInASlopeWouldBreak) {
  const Generator by_points(Cost::piecewise({{0, 0}, {0.1, 0.3}}), {0, 0.1});
  const Generator by_slope(Cost(Polynomial({0, 3})), {0, 0.1});
  ASSERT_NE(by_points.marginal_range().low, by_slope.marginal_range().low);
  for (const Interval& range : MeritOrder({&by_points, &by_slope}).solve(0.1).ranges_mw) {
    EXPECT_NEAR(range.low, 0, 1e-12);
    EXPECT_NEAR(range.high, 0.1, 1e-12);
  }
}

TEST(Optimum, ReportsShortfallAndSurplus) {
  const Generator only = linear(10, {20, 100});
  EXPECT_DOUBLE_EQ(MeritOrder({&only}).solve(130).shortfall_mw, 30);
  EXPECT_DOUBLE_EQ(MeritOrder({&only}).solve(5).shortfall_mw, -15);
  EXPECT_DOUBLE_EQ(MeritOrder({}).solve(5).shortfall_mw, 5);
}

TEST(Spectrum, MatchesTheClosedFormsOfRingsAndCompleteGraphs) {
  for (const std::size_t size : {3U, 15U, 54U, 600U}) {
    const double exact =
        4 * kDefaultWeight * (1 - std::cos(2 * std::numbers::pi / static_cast<double>(size)));
    EXPECT_NEAR(lambda2(ring_graph(size)) / exact, 1, 1e-6) << size;
  }
  EXPECT_NEAR(lambda2(complete_graph(2)), 0.4, 1e-12);
  EXPECT_NEAR(lambda_max(complete_graph(20)), 4, 1e-9);
}

bool survives_by_brute_force(const Graph& graph, std::vector<bool> kept, std::size_t first,
                             std::size_t failures) {
  if (graph.among(kept).missing_path()) return false;
  for (std::size_t unit = first; failures > 0 && unit < graph.size; ++unit) {
    kept[unit] = false;
    if (!survives_by_brute_force(graph, kept, unit + 1, failures - 1)) return false;
    kept[unit] = true;
  }
  return true;
}

TEST(Connectivity, AgreesWithBruteForce) {
  Random random(3);
  int survivors = 0;
  for (int trial = 0; trial < 300; ++trial) {
    const std::size_t size = 5 + random.below(7);
    UndirectedGraphBuilder builder(size);
    for (std::size_t edges = size * (2 + random.below(5)); edges > 0; --edges) {
      const std::size_t one = random.below(size);
      builder.connect(one, random.below(size));
    }
    const std::size_t failures = 1 + random.below(3);
    const bool expected =
        survives_by_brute_force(builder.graph(), std::vector(size, true), 0, failures);
    ASSERT_EQ(survives_failures(builder.graph().listeners(), failures), expected) << trial;
    survivors += expected ? 1 : 0;
  }
  EXPECT_GT(survivors, 50);
  EXPECT_LT(survivors, 250);
}

TEST(AutoTopology, SurvivesAnyThreeFailures) {
  for (std::size_t size = 1; size <= 24; ++size) {
    EXPECT_TRUE(survives_by_brute_force(automatic_graph(size), std::vector(size, true), 0, 3))
        << size;
  }
}

TEST(AutoTopology, KeepsItsDegreeAndItsGapAtAnySize) {
  for (const std::size_t size : {8U, 100U, 3000U}) {
    const Graph graph = automatic_graph(size);
    for (const auto& listeners : graph.listeners()) ASSERT_EQ(listeners.size(), 6U);
    EXPECT_GT(lambda2(graph), 0.29) << size;
  }
}

}  // namespace
}  // namespace merit
