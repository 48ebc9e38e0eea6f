#include "coordinator/analysis/law_fit.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "agent/config/law_keys.hpp"
#include "agent/law/baselines/baselines.hpp"
#include "agent/law/plugin/needs.hpp"
#include "coordinator/analysis/plan.hpp"

namespace merit {
namespace {

void set_step(Scenario& scenario, double step) {
  LawChoice law = *scenario.algorithm.law;
  law.parameters["step"] = std::stod(fmt::format("{:.3g}", std::clamp(step, 1e-30, 1e30)));
  scenario.algorithm = under_law(scenario.algorithm, std::move(law));
}

/// The baselines take no notice of weights.
StepTraits step_traits_of(const Scenario& scenario) {
  Graph graph = scenario.graph;
  for (Link& link : graph.links) link.weight = 1;
  const FleetTraits fleet = traits_of(scenario.units, graph);
  const auto size = static_cast<double>(graph.size);
  // Fleets whose prices are all alike, or whose units are all fixed, still need some scale.
  const double spread = std::max(fleet.price_spread, 0.01 * fleet.largest_marginal);
  StepTraits traits{
      .slope = fleet.typical_range_mw > 0 && spread > 0 ? fleet.typical_range_mw / spread : 1,
      .degree = std::max(static_cast<double>(graph.links.size()) / size, 1.0),
      .most_degree = std::max(graph.heaviest_degree(), 1.0),
      .lambda2 = fleet.lambda2 / 2};
  for (const Unit& unit : scenario.units) {
    const double prices = unit.generator.marginal_range().width();
    if (prices > 0)
      traits.steepest_slope =
          std::max(traits.steepest_slope, unit.generator.limits_mw().width() / prices);
  }
  traits.steepest_slope = std::max(traits.steepest_slope, traits.slope);
  return traits;
}

}  // namespace

std::string objection_to_law(const Scenario& scenario) {
  if (!scenario.algorithm.law) return {};
  for (const AgentSettings& agent : plan_fleet(scenario).agents) {
    if (std::string objection = objection_to_unit(agent); !objection.empty()) return objection;
  }
  return {};
}

void give_default_step(Scenario& scenario) {
  const auto& law = scenario.algorithm.law;
  if (!law || law->file || law->parameters.contains("step")) return;
  set_step(scenario, find_baseline(law->name)->default_step(step_traits_of(scenario)));
}

void scale_step(Scenario& scenario, double factor) {
  set_step(scenario, factor * scenario.algorithm.law->parameters.at("step"));
}

}  // namespace merit
