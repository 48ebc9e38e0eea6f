#include "coordinator/experiment/judge.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "coordinator/analysis/plan.hpp"

namespace merit {
namespace {

// A target of zero still needs some tolerance: this share of the fleet's.
constexpr double kLeastToleranceShare = 1e-3;

bool is_close(double value, double target, double least_tolerance) {
  return std::abs(value - target) <= std::max(kSettledShare * std::abs(target), least_tolerance);
}

}  // namespace

Judge::Judge(const Scenario& scenario)
    : units_(scenario.units),
      losses_(scenario.losses.get()),
      tolerance_mw_(tolerance_mw_of(units_)),
      has_plants_(!scenario.plants.empty()) {
  if (scenario.has_lines_or_losses()) optimizer_.emplace(generators_of(units_), losses_);
}

bool Judge::follow_limits(const std::vector<UnitReading>& readings, const GridState& grid) {
  const auto is_followed = [](const MachineState& machine, const Generator& generator) {
    return machine.limits_mw == generator.limits_mw();
  };
  if (!has_plants_ && std::equal(grid.machines.begin(), grid.machines.end(), moved_.begin(),
                                 moved_.end(), is_followed))
    return false;
  bool has_changed = moved_.empty();
  for (std::size_t unit = moved_.size(); unit < units_.size(); ++unit)
    moved_.push_back(units_[unit].generator);
  for (std::size_t unit = 0; unit < readings.size(); ++unit) {
    const Interval own_mw = units_[unit].generator.limits_mw();
    Interval limits_mw = grid.machines.empty() ? own_mw : grid.machines[unit].limits_mw;
    if (const auto& plant = readings[unit].plant; has_plants_ && plant && plant->reach_mw)
      limits_mw = within_reach(limits_mw, own_mw, *plant->reach_mw);
    if (limits_mw == moved_[unit].limits_mw()) continue;
    moved_[unit].set_limits(limits_mw);
    has_changed = true;
  }
  return has_changed;
}

bool Judge::count_plants(const std::vector<UnitState>& states,
                         const std::vector<UnitReading>& readings, Verdict& verdict) {
  bool agree = true;
  for (std::size_t unit = 0; unit < readings.size(); ++unit) {
    const UnitReading& reading = readings[unit];
    const auto output_mw = reading.measured_mw(states[unit]);
    if (!output_mw) continue;
    verdict.generation_mw += *output_mw - (produces(states[unit]) ? reading.status.setpoint_mw : 0);
    agree = agree && reading.plant->is_following;
  }
  return agree;
}

void Judge::take_fleet(const std::vector<UnitState>& states) {
  states_ = states;
  producing_.clear();
  std::vector<const Generator*> generators;
  for (std::size_t unit = 0; unit < states.size(); ++unit) {
    if (!produces(states[unit])) continue;
    producing_.push_back(unit);
    generators.push_back(moved_.empty() ? &units_[unit].generator : &moved_[unit]);
  }
  generators_.assign(optimizer_ ? states.size() : 0, nullptr);
  for (std::size_t i = 0; optimizer_ && i < producing_.size(); ++i)
    generators_[producing_[i]] = generators[i];
  order_ = MeritOrder(std::move(generators));
  solved_mw_.reset();
}

void Judge::find_optimum(double load_mw, const GridState& grid) {
  if ((solved_mw_ == load_mw && solved_flow_ == grid.power_flow) || !std::isfinite(load_mw)) return;
  const std::optional<double> before_mw = std::exchange(solved_mw_, load_mw);
  if (!optimizer_) {
    optimum_ = order_.solve(load_mw);
    return;
  }
  const bool is_same_grid = std::exchange(solved_flow_, grid.power_flow) == grid.power_flow;
  const Optimum before =
      std::exchange(optimum_, optimizer_->solve(generators_, load_mw, solved_flow_));
  const double step_mw = std::abs(load_mw - before_mw.value_or(load_mw));
  if (!is_same_grid || !before_mw) sensitivity_ = 1;
  // A shorter step would measure round-off, and ties can make an optimum jump.
  if (!is_same_grid || step_mw < kLeastToleranceShare * tolerance_mw_ ||
      !optimizer_->lines().is_unique)
    return;
  for (std::size_t i = 0; i < optimum_.p_mw.size(); ++i)
    sensitivity_ =
        std::max(sensitivity_, before.ranges_mw[i].distance_to(optimum_.p_mw[i]) / step_mw);
}

bool Judge::judge_lines(const GridState& grid, Verdict& verdict) const {
  if (!grid.power_flow || !solved_mw_) return true;
  const LineOptimum& optimum = optimizer_->lines();
  const std::vector<Line>& lines = grid.power_flow->grid().lines;
  bool are_settled = true;
  for (std::size_t place = 0; place < lines.size(); ++place) {
    if (!lines[place].is_limited()) continue;
    const double rating_mw = lines[place].rating_mw;
    const double flow_mw = std::abs(grid.flows_mw[place]);
    const double excess_mw = flow_mw - std::max(std::abs(optimum.flows_mw[place]), rating_mw);
    verdict.max_overload = std::max(verdict.max_overload, flow_mw / rating_mw - 1);
    are_settled = are_settled && excess_mw <= kSettledOverload * rating_mw;
    // Tied units are each within their range anywhere, so only the lines tell if they are right.
    if (!optimum.is_unique)
      verdict.max_error_mw = std::max(
          verdict.max_error_mw, optimum.prices.contains(place) ? std::abs(excess_mw) : excess_mw);
  }
  return are_settled;
}

Verdict Judge::assess(const std::vector<UnitState>& states,
                      const std::vector<UnitReading>& readings, double load_mw,
                      const GridState& grid) {
  if (((has_plants_ || !grid.machines.empty()) && follow_limits(readings, grid)) ||
      states != states_)
    take_fleet(states);

  // Measurements of plants are too coarse to settle by, so their set-points are judged.
  const auto judged_mw = [&](std::size_t unit) {
    const bool is_modelled = !grid.machines.empty() && !(has_plants_ && readings[unit].plant);
    return is_modelled ? grid.machines[unit].output_mw : readings[unit].status.setpoint_mw;
  };
  Verdict verdict;
  for (const std::size_t unit : producing_) {
    const Generator& generator = units_[unit].generator;
    const AgentStatus& status = readings[unit].status;
    const double p_mw = judged_mw(unit);
    verdict.commanded_mw += status.setpoint_mw;
    verdict.generation_mw += p_mw;
    verdict.cost += generator.cost()(p_mw);
    verdict.losses_mw +=
        generator.loss_mw()(grid.machines.empty() ? generator.limits_mw().clamp(p_mw) : p_mw);
    if (!grid.machines.empty() && !std::isnan(grid.machines[unit].available_mw)) {
      verdict.curtailed_mw += grid.machines[unit].curtailed_mw();
      verdict.available_mw += grid.machines[unit].available_mw;
    }
    verdict.state_mismatch_mw += status.p_mw;
    verdict.sum_z += status.z;
  }
  if (losses_ != nullptr) verdict.losses_mw = losses_->losses_mw(grid.outputs_mw());
  const double total_mw = verdict.generation_mw;
  const bool plants_follow = !has_plants_ || count_plants(states, readings, verdict);
  // On a real grid only the frequency can tell whether the total is right.
  verdict.load_mw = grid.is_real ? total_mw : load_mw + verdict.losses_mw;
  verdict.state_mismatch_mw -= verdict.load_mw;
  // The optimum has its own losses by the matrix, but only balances those that units estimate.
  find_optimum(losses_ != nullptr ? load_mw : verdict.load_mw, grid);
  verdict.optimal_cost = optimum_.cost;
  verdict.sensitivity = sensitivity_;
  verdict.price = optimum_.price;
  verdict.capacity_mw = order_.capacity_mw();
  verdict.shortfall_mw = optimum_.shortfall_mw;
  for (std::size_t i = 0; solved_mw_ && i < producing_.size(); ++i) {
    verdict.max_error_mw =
        std::max(verdict.max_error_mw, optimum_.ranges_mw[i].distance_to(judged_mw(producing_[i])));
  }
  const double least = kLeastToleranceShare * tolerance_mw_;
  const bool are_lines_settled = judge_lines(grid, verdict);
  verdict.is_settled = plants_follow && are_lines_settled &&
                       is_close(verdict.cost, optimum_.cost, least) &&
                       is_close(total_mw, optimum_.generation_mw, least);
  verdict.is_optimal = plants_follow && verdict.max_error_mw <= tolerance_mw_ &&
                       std::abs(total_mw - optimum_.generation_mw) <= tolerance_mw_;
  return verdict;
}

std::vector<std::optional<double>> Judge::optimal_mw() const {
  std::vector<std::optional<double>> result(units_.size());
  for (std::size_t i = 0; solved_mw_ && i < producing_.size(); ++i)
    result[producing_[i]] = optimum_.p_mw[i];
  return result;
}

}  // namespace merit
