#include "coordinator/experiment/chaos_fleet.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

#include "agent/law/plugin/needs.hpp"
#include "coordinator/analysis/law_fit.hpp"
#include "coordinator/model/topology.hpp"

namespace merit {
namespace {

constexpr std::size_t kMostUnitsOfSmallFleet = 20;
constexpr std::size_t kLeastUnitsOfLargeFleet = 101;

/// Linear costs take whole prices, so that exact ties are common. Outputs are `scale` times
/// those of a power station, at the same prices.
Generator draw_generator(Random& random, double scale) {
  const double pmin = scale * (random.chance(0.1) ? -draw_rounded(random, 0, 50, 1)
                                                  : draw_rounded(random, 0, 100, 1));
  const double range = scale * (random.chance(0.08) ? 0 : draw_rounded(random, 20, 400, 1));
  const double a = 100 * scale;
  const double b = random.chance(0.05) ? 0 : draw_rounded(random, 8, 30, 1);
  const double kind = random.uniform();
  if (kind < 0.2 && range > 0) {
    const double knee = range * draw_rounded(random, 0.2, 0.8);
    const double steeper = b + draw_rounded(random, 1, 8, 1);
    return {Cost::piecewise({{pmin, a},
                             {pmin + knee, a + b * knee},
                             {pmin + range, a + b * knee + steeper * (range - knee)}}),
            {pmin, pmin + range}};
  }
  const double c = kind < 0.35 ? 0 : draw_rounded(random, 0.001, 0.03, 1e4) / scale;
  const double quartic =
      kind > 0.9 ? draw_rounded(random, 0, 1e-8, 1e10) / (scale * scale * scale) : 0;
  return {Cost(Polynomial({a, b, c, 0, quartic})), {pmin, pmin + range}};
}

/// A one-way cycle with chords, of uneven weights: strongly connected but not balanced.
Graph draw_directed_graph(std::size_t size, Random& random) {
  const bool is_sparse = size <= kMostUnitsOfSmallFleet / 2 && random.chance(0.4);
  std::set<std::pair<std::size_t, std::size_t>> pairs;
  for (std::size_t unit = 0; unit < size; ++unit) {
    pairs.emplace(unit, (unit + 1) % size);
    for (std::size_t chords = is_sparse ? random.below(2) : 3; chords > 0; --chords)
      pairs.emplace(unit, random.below(size));
  }
  Graph graph{size, {}};
  for (const auto& [from, to] : pairs) {
    if (from != to) graph.links.push_back({from, to, draw_rounded(random, 0.07, 0.14)});
  }
  return graph;
}

Graph draw_graph(std::size_t size, Random& random) {
  if (size == kPaperUnits && random.chance(0.8))
    return random.chance(0.6) ? paper_directed_graph() : paper_undirected_graph();
  // A ring or a line of a hundred takes minutes to settle, even with no faults.
  const double kind = random.uniform(size > kMostUnitsOfSmallFleet ? 0.25 : 0, 1);
  if (kind < 0.1) return ring_graph(size);
  if (kind < 0.15) return line_graph(size);
  if (kind < 0.2) return star_graph(size);
  if (kind < 0.25) return complete_graph(size);
  return kind < 0.55 ? draw_directed_graph(size, random) : automatic_graph(size);
}

void add_links_back(Graph& graph) {
  std::set<std::pair<std::size_t, std::size_t>> pairs;
  for (const Link& link : graph.links) pairs.emplace(link.from, link.to);
  for (const Link& link : std::vector(graph.links)) {
    if (!pairs.contains({link.to, link.from}))
      graph.links.push_back({link.to, link.from, link.weight});
  }
}

std::size_t draw_size(Random& random) {
  if (random.chance(0.01)) return kLeastUnitsOfLargeFleet + random.below(50);
  return random.chance(0.15) ? kPaperUnits : 1 + random.below(kMostUnitsOfSmallFleet);
}

/// Mostly so small that the end is judged nearly as strictly as under a steady load.
Sine draw_sine(const Scenario& fleet, Random& random) {
  constexpr std::array kTolerances{0.1, 0.1, 1.0, 10.0};
  return {kTolerances[random.below(kTolerances.size())] * tolerance_mw_of(fleet.units),
          draw_rounded(random, 0.05, 2)};
}

}  // namespace

double draw_rounded(Random& random, double low, double high, double per_unit) {
  return std::round(random.uniform(low, high) * per_unit) / per_unit;
}

double draw_load_mw(const Scenario& fleet, Random& random) {
  const Interval capacity = capacity_of(fleet.units);
  const double share = random.chance(0.05) ? random.uniform(-0.1, 1.2) : random.uniform(0.1, 0.8);
  const double step_mw = 10 * tolerance_mw_of(fleet.units);
  return step_mw * std::round((capacity.low + share * capacity.width()) / step_mw);
}

Scenario draw_fleet(std::uint64_t seed, const std::shared_ptr<const LawChoice>& law) {
  // From units of a few kilowatts to units of a few gigawatts.
  constexpr std::array kScales{1.0, 1.0, 1.0, 1e-5, 1e-4, 1e-3, 0.03, 10.0};
  Random random(seed);
  Scenario fleet{.title = "chaos seed " + std::to_string(seed), .seed = seed};
  if (law) fleet.algorithm = {.law = law};
  const std::size_t size = draw_size(random);
  const double scale = kScales[random.below(kScales.size())];
  const bool has_bus_loads = random.chance(0.4);
  for (std::size_t i = 0; i < size; ++i) {
    Unit unit{std::to_string(i + 1), draw_generator(random, scale)};
    while (needs_strictly_convex_costs(fleet.algorithm) && !unit.generator.is_strictly_convex())
      unit.generator = draw_generator(random, scale);
    if (has_bus_loads && (i == 0 || random.chance(0.7)))
      unit.load_mw = scale * draw_rounded(random, 10, 200, 1);
    const Interval limits = unit.generator.limits_mw();
    fleet.initial_mw.push_back(limits.middle() + limits.width() * draw_rounded(random, -1, 1));
    fleet.units.push_back(std::move(unit));
  }
  fleet.graph = draw_graph(size, random);
  if (needs_two_way_links(fleet.algorithm)) add_links_back(fleet.graph);
  if (!has_bus_loads) fleet.load.known_to = random.below(size);
  fleet.load.mw = draw_load_mw(fleet, random);
  if (random.chance(0.7)) fleet.load.sine = draw_sine(fleet, random);
  if (random.chance(0.2)) fleet.algorithm.mode = GainMode::negotiated;
  if (random.chance(0.3) && !law) fleet.algorithm.on_silence = OnSilence::hold;
  fleet.expect.guarantees = true;
  fleet.seed_law();
  give_default_step(fleet);
  return fleet;
}

}  // namespace merit
