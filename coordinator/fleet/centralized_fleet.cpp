#include "coordinator/fleet/centralized_fleet.hpp"

#include <algorithm>

#include "agent/law/dac/dynamics.hpp"
#include "coordinator/fleet/simulated_fleet.hpp"

namespace merit {

CentralizedFleet::CentralizedFleet(const Plan& plan)
    : plan_(plan), is_in_(plan.agents.size(), true), readings_(plan.agents.size()) {
  for (std::size_t unit = 0; unit < plan.agents.size(); ++unit) {
    const AgentSettings& agent = plan.agents[unit];
    loads_mw_.push_back(agent.load_mw.value_or(0));
    place(unit, {agent.initial_mw, initial_state(agent.generator, agent.initial_mw).zeta});
  }
}

void CentralizedFleet::place(std::size_t unit, OperatingPoint point) {
  const Interval limits = plan_.agents[unit].generator.limits_mw();
  readings_[unit].status = {
      .setpoint_mw = plan_.algorithm.hard_limits ? limits.clamp(point.p_mw) : point.p_mw,
      .p_mw = point.p_mw,
      .zeta = point.zeta};
}

void CentralizedFleet::start(std::size_t unit, std::optional<double> /*load_mw*/) {
  const Generator& generator = plan_.agents[unit].generator;
  is_in_[unit] = true;
  place(unit, {generator.limits_mw().low, generator.marginal_range().low});
}

const std::vector<UnitReading>& CentralizedFleet::advance_to(std::uint64_t tick) {
  for (; tick_ < tick; ++tick_) step();
  return readings_;
}

void CentralizedFleet::step() {
  const Gains& gains = plan_.algorithm.gains;
  const bool is_fixed = plan_.algorithm.mode == GainMode::fixed;
  const double h = is_fixed ? plan_.algorithm.tick_s : 1;
  // The paper's gain on the mismatch is 1; counted in ticks it is the g of the distributed law.
  const double feedback = is_fixed ? 1 : gains.nu2 / (gains.alpha * gains.beta);

  std::vector<Neighbourhood> heard(readings_.size());
  for (const Link& link : plan_.graph.links) {
    if (!is_in_[link.from]) continue;
    heard[link.to].d += link.weight;
    heard[link.to].zeta += link.weight * readings_[link.from].status.zeta;
  }
  double missing_mw = 0;
  double units_in = 0;
  for (std::size_t unit = 0; unit < readings_.size(); ++unit) {
    missing_mw += loads_mw_[unit];
    if (!is_in_[unit]) continue;
    const Generator& generator = plan_.agents[unit].generator;
    const double p_mw = readings_[unit].status.p_mw;
    missing_mw += generator.loss_mw()(generator.limits_mw().clamp(p_mw)) - p_mw;
    ++units_in;
  }
  for (std::size_t unit = 0; unit < readings_.size(); ++unit) {
    if (!is_in_[unit]) continue;
    const Generator& generator = plan_.agents[unit].generator;
    const double y = readings_[unit].status.p_mw +
                     h * (gains.kappa * heard[unit].zeta + feedback * missing_mw / units_in);
    place(unit, heard[unit].d > 0
                    ? generator.prox(y, h * gains.kappa * heard[unit].d, 1 / gains.epsilon)
                    : OperatingPoint{y, initial_state(generator, y).zeta});
  }
}

std::unique_ptr<Fleet> simulator_for(const Scenario& scenario, const Plan& plan,
                                     SimulatorOptions options) {
  if (scenario.is_centralized) return std::make_unique<CentralizedFleet>(plan);
  return std::make_unique<SimulatedFleet>(plan, nullptr, std::move(options));
}

}  // namespace merit
