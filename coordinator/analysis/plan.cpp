#include "coordinator/analysis/plan.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "agent/model/unit_key.hpp"
#include "coordinator/analysis/optimum.hpp"
#include "coordinator/analysis/spectrum.hpp"
#include "coordinator/analysis/stability.hpp"

namespace merit {
namespace {

// A few very dear or very cheap MW would otherwise set the scale of prices for all.
constexpr double kIgnoredTail = 0.05;

/// The depth that a round will measure: from the unit with the lowest key.
unsigned depth_of(const std::vector<Unit>& units, const Graph& graph) {
  const auto root = std::min_element(
      units.begin(), units.end(),
      [](const Unit& one, const Unit& other) { return key_of(one.id) < key_of(other.id); });
  return static_cast<unsigned>(graph.depth_from(static_cast<std::size_t>(root - units.begin())));
}

void choose_gains(const Scenario& scenario, Plan& plan) {
  const double heaviest = plan.graph.heaviest_degree();
  if (plan.algorithm.mode == GainMode::fixed) return;
  if (heaviest > 0) plan.graph = plan.graph.scaled(1 / heaviest);
  if (plan.algorithm.mode == GainMode::automatic) {
    plan.algorithm.gains = automatic_gains(traits_of(scenario.units, plan.graph));
    std::vector<double> shares;
    for (const auto& share : scenario.load_shares()) shares.push_back(share.value_or(0));
    plan.algorithm.gains.nu1 = stable_nu1(generators_of(scenario.units), plan.graph,
                                          plan.algorithm.gains, scenario.load.mw, shares);
    plan.algorithm.depth = depth_of(scenario.units, plan.graph);
    return;
  }
  FleetBounds bounds = FleetBounds::of(scenario.units.front().generator, heaviest);
  for (const Unit& unit : scenario.units) bounds.widen(FleetBounds::of(unit.generator, heaviest));
  plan.algorithm.gains = negotiated_gains(
      bounds, capacity_of(scenario.units).width() / static_cast<double>(scenario.units.size()));
}

}  // namespace

std::vector<const Generator*> generators_of(const std::vector<Unit>& units) {
  std::vector<const Generator*> generators;
  generators.reserve(units.size());
  for (const Unit& unit : units) generators.push_back(&unit.generator);
  return generators;
}

FleetTraits traits_of(const std::vector<Unit>& units, const Graph& graph) {
  FleetTraits traits{.lambda2 = graph.size > 1 ? lambda2(graph) : 1};
  const Interval capacity_mw = capacity_of(units);
  for (const Unit& unit : units) {
    traits.largest_marginal =
        std::max(traits.largest_marginal, unit.generator.marginal_range().magnitude());
  }
  traits.typical_range_mw = capacity_mw.width() / static_cast<double>(units.size());
  const MeritOrder order(generators_of(units));
  const double tail_mw = kIgnoredTail * capacity_mw.width();
  traits.price_spread =
      order.solve(capacity_mw.high - tail_mw).price - order.solve(capacity_mw.low + tail_mw).price;
  return traits;
}

Plan plan_fleet(const Scenario& scenario) {
  if (scenario.has_lines() && scenario.transmission->count_islands() > 1) {
    throw InputError({scenario.units.front().place.file},
                     "with grid.lines, agents dispatch only a grid that is whole, but this one has "
                     "several electrical islands; `merit solve` gives their optimum");
  }
  Plan plan{.algorithm = scenario.algorithm, .graph = scenario.graph};
  choose_gains(scenario, plan);

  // Agents that negotiate get nothing that was worked out from the whole fleet.
  const bool negotiates = plan.algorithm.mode == GainMode::negotiated;
  std::vector<std::map<std::size_t, NeighbourSettings>> neighbours(scenario.units.size());
  for (const Link& link : (negotiates ? scenario.graph : plan.graph).links) {
    neighbours[link.from][link.to].send_weight = link.weight;
    neighbours[link.to][link.from].hear_weight = link.weight;
  }
  const auto shares = scenario.load_shares();
  const double load_mw = scenario.load.at(0, scenario.load.mw);
  plan.neighbours.resize(scenario.units.size());
  for (std::size_t i = 0; i < scenario.units.size(); ++i) {
    AgentSettings agent{.id = scenario.units[i].id,
                        .generator = scenario.units[i].generator,
                        .initial_mw = scenario.initial_mw[i],
                        .algorithm = negotiates ? scenario.algorithm : plan.algorithm};
    agent.machine = scenario.agents_machine(i);
    if (const auto found = scenario.pmax_profiles.find(i); found != scenario.pmax_profiles.end())
      agent.available_mw = found->second.at(0);
    if (const auto share = shares[i]) agent.load_mw = *share * load_mw;
    for (auto& [other, settings] : neighbours[i]) {
      settings.id = scenario.units[other].id;
      agent.neighbours.push_back(settings);
      plan.neighbours[i].push_back(other);
    }
    plan.agents.push_back(std::move(agent));
  }
  return plan;
}

}  // namespace merit
