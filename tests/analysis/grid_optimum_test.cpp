// The reference with lines and with losses.
#include "coordinator/analysis/grid_optimum.hpp"

#include <gmock/gmock.h>

#include <algorithm>
#include <numbers>

#include "coordinator/analysis/plan.hpp"
#include "coordinator/experiment/chaos_fleet.hpp"
#include "coordinator/experiment/chaos_lines.hpp"
#include "coordinator/experiment/solution.hpp"
#include "tests/support/files.hpp"
#include "tests/support/lines.hpp"

namespace merit {
namespace {

using testing::DoubleNear;
using testing::Pointwise;

std::vector<double> bus_prices_of(const Result& result) {
  return result.line_optimum.bus_prices(*result.grid.power_flow);
}

void expect_numbers(const std::vector<double>& seen, const std::vector<double>& expected) {
  EXPECT_THAT(seen, Pointwise(DoubleNear(1e-8), expected));
}

Result solved_triangle(const Settings& settings) {
  return solve_at_start(scenario_of("triangle", settings));
}

TEST(GridOptimum, PricesATriangleAsByHand) {
  const Result result = solved_triangle({});
  expect_numbers(result.grid.outputs_mw(), {180, 120});
  expect_numbers(result.grid.flows_mw, {20, 140, 160});
  expect_numbers(bus_prices_of(result), {10, 20, 30});
  EXPECT_NEAR(result.line_optimum.prices.at(2), 30, 1e-8);
}

TEST(GridOptimum, HonoursShiftsOutagesAndNoRating) {
  expect_numbers(solved_triangle({"grid.line.3.rating=0"}).grid.outputs_mw(), {300, 0});
  expect_numbers(solved_triangle({"grid.line.3.in_service=false"}).grid.flows_mw, {300, 300, 0});
  // A degree drives 100/0.3 MW a radian round the loop, and each MW of room is worth three.
  const double loop_mw = 100 / 0.3 * std::numbers::pi / 180;
  expect_numbers(solved_triangle({"grid.line.3.shift=1"}).grid.outputs_mw(),
                 {180 + 3 * loop_mw, 120 - 3 * loop_mw});
}

TEST(GridOptimum, BalancesEachIslandByItself) {
  const Result result = solved_triangle(
      {"grid.bus.1.load=50", "grid.line.1.in_service=false", "grid.line.3.in_service=false"});
  expect_numbers(result.grid.outputs_mw(), {50, 300});
  expect_numbers(bus_prices_of(result), {10, 20, 20});

  const Result short_of_power =
      solved_triangle({"grid.bus.3.load=450", "grid.bus.1.load=50", "grid.line.1.in_service=false",
                       "grid.line.3.in_service=false"});
  expect_numbers(short_of_power.grid.outputs_mw(), {50, 400});
  EXPECT_NEAR(short_of_power.verdict.shortfall_mw, 50, 1e-8);
}

TEST(GridOptimum, OverloadsAsLittleAsItCan) {
  const Result result = solved_triangle({"grid.line.3.rating=80"});
  expect_numbers(result.grid.outputs_mw(), {0, 300});
  EXPECT_NEAR(result.verdict.max_overload, 0.25, 1e-9);
}

/// Weak duality: no dispatch costs less than each unit's best answer to these prices is worth.
double cost_above_dual_bound(const Scenario& fleet, const Optimum& optimum,
                             const GridOptimizer& optimizer) {
  const std::vector<double> prices = optimizer.unit_prices();
  double gap = 0;
  for (std::size_t unit = 0; unit < prices.size(); ++unit) {
    const Generator& generator = fleet.units[unit].generator;
    const auto net_cost = [&](double mw) { return generator.cost()(mw) - prices[unit] * mw; };
    gap += net_cost(optimum.p_mw[unit]) - net_cost(generator.output_at(prices[unit]).low);
  }
  const LineOptimum& lines = optimizer.lines();
  for (std::size_t line = 0; line < lines.flows_mw.size(); ++line) {
    const double rating_mw = fleet.transmission->lines[line].rating_mw;
    const double mu = lines.prices.contains(line) ? lines.prices.at(line) : 0;
    const double excess_mw =
        rating_mw > 0 ? std::max(std::abs(lines.flows_mw[line]) - rating_mw, 0.0) : 0;
    gap += kDearestLineRatio * traits_of(fleet.units, {1, {}}).largest_marginal * excess_mw +
           std::abs(mu) * rating_mw - mu * lines.flows_mw[line];
  }
  return gap;
}

/// Returns at how many of some loads there were prices to check.
int expect_proved_optimal(const Scenario& fleet) {
  const auto generators = generators_of(fleet.units);
  const auto flow = std::make_shared<const PowerFlow>(*fleet.transmission);
  const double tolerance_mw = 1e-3 * tolerance_mw_of(fleet.units);
  int proved = 0;
  // One optimizer for all loads, so that it starts from its last answer.
  GridOptimizer optimizer(generators, fleet.losses.get());
  for (const double share : {1.0, 1.001, 1.05, 0.8, 1.4}) {
    const double load_mw = share * fleet.load.mw;
    const Optimum optimum = optimizer.solve(generators, load_mw, flow);
    const double losses_mw = fleet.losses ? fleet.losses->losses_mw(optimum.p_mw) : 0;
    EXPECT_NEAR(optimum.generation_mw + optimum.shortfall_mw, load_mw + losses_mw, tolerance_mw)
        << fleet.seed;
    if (std::isnan(optimizer.unit_prices().front())) continue;
    EXPECT_LT(cost_above_dual_bound(fleet, optimum, optimizer), 30 * tolerance_mw) << fleet.seed;
    ++proved;
  }
  return proved;
}

Scenario congested_fleet(std::uint64_t seed) {
  Scenario fleet = draw_fleet(seed);
  draw_lines_and_losses(fleet, ChaosGrids::congested);
  return fleet;
}

TEST(GridOptimum, IsProvedOptimalByItsPricesOnRandomGrids) {
  int proved = 0;
  for (std::uint64_t seed = 1; seed <= 300; ++seed) {
    const Scenario fleet = congested_fleet(seed);
    if (fleet.has_lines()) proved += expect_proved_optimal(fleet);
  }
  EXPECT_GT(proved, 1000);
}

// Overloads make prices so high that the losses' curvature outweighs the costs'.
TEST(GridOptimum, IsProvedOptimalWithLossesOnOverloadedGrids) {
  int proved = 0;
  for (std::uint64_t seed = 1; seed <= 3200; ++seed) {
    Scenario fleet = congested_fleet(seed);
    if (!fleet.has_lines() || !fleet.losses) continue;
    for (const double share : {1.0, 0.8, 0.7}) {
      Transmission grid = *fleet.transmission;
      for (Line& line : grid.lines) line.rating_mw *= share;
      fleet.transmission = std::make_shared<Transmission>(std::move(grid));
      proved += expect_proved_optimal(fleet);
    }
  }
  EXPECT_GT(proved, 1000);
}

using DcOptima = PublicData;

TEST_F(DcOptima, MatchEveryPublishedRow) {
  const auto cases = rows("dc-optima.csv");
  EXPECT_EQ(cases.size(), 12U);
  for (const auto& row : cases) {
    SCOPED_TRACE(row[0]);
    const Result result = solve_at_start(congested(path(row[0])));
    EXPECT_NEAR(result.verdict.cost / std::stod(row[2]), 1, 1e-8);
    const std::vector<double> prices = bus_prices_of(result);
    EXPECT_NEAR(*std::min_element(prices.begin(), prices.end()), std::stod(row[3]), 1e-4);
    EXPECT_NEAR(*std::max_element(prices.begin(), prices.end()), std::stod(row[4]), 1e-4);
    EXPECT_EQ(binding_numbers(result), row.size() > 5 ? row[5] : "");
  }
}

TEST_F(DcOptima, GaingsSixUnitsHaveTheirPublishedOptimum) {
  const Scenario scenario = scenario_of(
      path("losses/gaing6.csv"),
      {"load.mw=1263", "grid.dynamics=false", "grid.losses=" + path("losses/gaing6-losses.csv")});
  EXPECT_NEAR(solve_at_start(scenario).verdict.cost, 15449.8995, 0.001);
  EXPECT_NEAR(simulate(scenario).verdict.cost, 15449.8995, 0.05);
}

TEST(GridOptimum, GaingsFifteenUnitsHaveTheirOptimum) {
  EXPECT_NEAR(solve_at_start(scenario_of("losses")).verdict.cost, 32553.3041, 0.001);
}

}  // namespace
}  // namespace merit
