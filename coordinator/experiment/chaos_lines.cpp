#include "coordinator/experiment/chaos_lines.hpp"

#include <algorithm>
#include <cmath>

#include "coordinator/analysis/optimum.hpp"
#include "coordinator/analysis/plan.hpp"
#include "coordinator/experiment/chaos_fleet.hpp"
#include "coordinator/grid/power_flow.hpp"

namespace merit {
namespace {

constexpr double kShareWithLines = 0.2;
constexpr double kShareWithLosses = 0.06;
constexpr std::size_t kMostUnitsWithLines = 20;

/// A tree with chords, some of which are parallel lines.
Transmission draw_wires(std::size_t units, Random& random) {
  Transmission grid;
  const std::size_t size = 2 + random.below(2 * units);
  const auto join = [&](std::size_t from, std::size_t to) {
    if (from != to) grid.lines.push_back({from, to, draw_rounded(random, 0.02, 0.3)});
  };
  for (std::size_t bus = 0; bus < size; ++bus) {
    grid.buses.push_back(
        {bus + 1, bus == 0 || random.chance(0.6) ? draw_rounded(random, 1, 100, 1) : 0});
    if (bus > 0) join(bus - 1 - random.below(std::min<std::size_t>(bus, 4)), bus);
  }
  for (std::size_t chords = random.below(size + 1); chords > 0; --chords) {
    const std::size_t from = random.below(size);
    join(from, random.below(size));
  }
  for (std::size_t unit = 0; unit < units; ++unit) grid.unit_bus.push_back(random.below(size));
  return grid;
}

/// Some lines cannot carry the cheapest dispatch, but all can carry one in which each unit is
/// equally loaded. Faults then make many a case that cannot be served.
void draw_ratings(const Scenario& fleet, Transmission& grid, Random& random) {
  const Interval capacity_mw = capacity_of(fleet.units);
  const double load_mw = capacity_mw.clamp(fleet.load.mw);
  const double share =
      capacity_mw.width() > 0 ? (load_mw - capacity_mw.low) / capacity_mw.width() : 0;
  std::vector<double> even_mw;
  for (const Unit& unit : fleet.units) {
    const Interval limits = unit.generator.limits_mw();
    even_mw.push_back(std::lerp(limits.low, limits.high, share));
  }
  const PowerFlow flow(grid);
  const auto even = flow.flows_mw(even_mw, load_mw);
  const auto cheap =
      flow.flows_mw(MeritOrder(generators_of(fleet.units)).solve(load_mw).p_mw, load_mw);
  const double step_mw = 10 * tolerance_mw_of(fleet.units);
  const double tight_share = random.uniform(0.1, 0.7);
  for (std::size_t line = 0; line < grid.lines.size(); ++line) {
    const double least_mw = std::abs(even[line]);
    const double wanted_mw = std::max(std::abs(cheap[line]), least_mw);
    const double mw = random.chance(tight_share) && wanted_mw > least_mw
                          ? std::lerp(least_mw, wanted_mw, random.uniform(0.1, 0.95))
                          : wanted_mw * random.uniform(1.1, 3);
    if (random.chance(0.8)) grid.lines[line].rating_mw = step_mw * (10 + std::round(mw / step_mw));
  }
}

/// B is a sum of squares, so losses are convex. At full output they come to a few percent.
LossMatrix draw_losses(const std::vector<Unit>& units, Random& random) {
  const std::size_t size = units.size();
  LossMatrix losses{.b = std::vector(size, std::vector<double>(size))};
  for (std::size_t path = 0; path < size; ++path) {
    std::vector<double> part(size);
    for (double& share : part) share = random.uniform(-0.3, 0.5);
    part[path] += 1;
    for (std::size_t i = 0; i < size; ++i) {
      for (std::size_t j = 0; j < size; ++j) losses.b[i][j] += part[i] * part[j];
    }
  }
  std::vector<Interval> limits_mw;
  for (const Unit& unit : units) limits_mw.push_back({-rating_mw_of(unit), rating_mw_of(unit)});
  losses.b0.resize(size);
  double steepest = 0;
  for (std::size_t unit = 0; unit < size; ++unit)
    steepest = std::max(steepest, losses.incremental_range(unit, limits_mw).high);
  const double scale = steepest > 0 ? random.uniform(0.02, 0.3) / steepest : 0;
  for (std::vector<double>& row : losses.b) {
    for (double& entry : row) entry *= scale;
  }
  for (double& entry : losses.b0) entry = draw_rounded(random, -0.005, 0.005, 1e4);
  losses.b00 = tolerance_mw_of(units) * draw_rounded(random, 0, 5);
  return losses;
}

}  // namespace

void draw_lines_and_losses(Scenario& fleet, ChaosGrids grids) {
  if (grids == ChaosGrids::none || grids == ChaosGrids::all || fleet.algorithm.law ||
      fleet.units.size() > kMostUnitsWithLines)
    return;
  Random random(Random(fleet.seed + 3).next());
  const bool has_lines = random.chance(kShareWithLines) || grids == ChaosGrids::congested;
  const bool has_losses = random.chance(kShareWithLosses);
  if (!has_lines && !has_losses) return;
  if (!fleet.grid) fleet.grid = {.has_dynamics = false};
  if (has_losses) fleet.losses = std::make_shared<LossMatrix>(draw_losses(fleet.units, random));
  if (!has_lines) return;
  fleet.grid->keeps_line_limits = true;
  Transmission grid = draw_wires(fleet.units.size(), random);
  draw_ratings(fleet, grid, random);
  fleet.transmission = std::make_shared<Transmission>(std::move(grid));
}

std::vector<Event> with_line_faults(const Scenario& fleet, std::vector<Event> faults) {
  if (!fleet.has_lines() || faults.empty()) return faults;
  const Transmission& grid = *fleet.transmission;
  Random random(Random(fleet.seed + 4).next());
  const Interval span_s{faults.front().at_s, faults.back().at_s + 1};
  LineChanges outages;
  for (std::size_t left = random.below(4); left > 0; --left) {
    Event event{.at_s = draw_rounded(random, span_s.low, span_s.high),
                .action = Action::line,
                .line = random.below(grid.lines.size())};
    LineChanges more = outages;
    more[event.line].is_in_service = false;
    if (random.chance(0.6) && grid.with(more).count_islands() == 1) {
      event.line_change.is_in_service = false;
      outages = std::move(more);
    } else {
      event.line_change.rating_mw =
          grid.lines[event.line].rating_mw * draw_rounded(random, 0.4, 1.2);
    }
    faults.push_back(event);
    if (random.chance(0.6)) continue;
    event.at_s += draw_rounded(random, 0.02, 5);
    event.line_change = {};
    faults.push_back(event);
  }
  std::stable_sort(faults.begin(), faults.end(),
                   [](const Event& one, const Event& other) { return one.at_s < other.at_s; });
  return faults;
}

}  // namespace merit
