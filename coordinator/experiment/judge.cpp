#include "coordinator/experiment/judge.hpp"

#include <algorithm>
#include <cmath>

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
      tolerance_mw_(tolerance_mw_of(units_)),
      has_plants_(!scenario.plants.empty()) {}

bool Judge::follow_reaches(const std::vector<UnitReading>& readings) {
  bool has_changed = false;
  for (std::size_t unit = 0; unit < readings.size(); ++unit) {
    const auto& plant = readings[unit].plant;
    if (!plant || !plant->reach_mw) {
      has_changed = narrowed_.erase(unit) > 0 || has_changed;
    } else if (!narrowed_.contains(unit) || narrowed_[unit].limits_mw() != *plant->reach_mw) {
      narrowed_[unit] = units_[unit].generator.within(*plant->reach_mw);
      has_changed = true;
    }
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

Verdict Judge::assess(const std::vector<UnitState>& states,
                      const std::vector<UnitReading>& readings, double load_mw) {
  if ((has_plants_ && follow_reaches(readings)) || states != states_) {
    states_ = states;
    producing_.clear();
    std::vector<const Generator*> generators;
    for (std::size_t unit = 0; unit < states.size(); ++unit) {
      if (!produces(states[unit])) continue;
      producing_.push_back(unit);
      generators.push_back(narrowed_.contains(unit) ? &narrowed_[unit] : &units_[unit].generator);
    }
    order_ = MeritOrder(std::move(generators));
    solved_mw_.reset();
  }

  Verdict verdict;
  for (const std::size_t unit : producing_) {
    const Generator& generator = units_[unit].generator;
    const AgentStatus& status = readings[unit].status;
    verdict.commanded_mw += status.setpoint_mw;
    verdict.cost += generator.cost()(status.setpoint_mw);
    verdict.losses_mw += generator.loss_mw()(generator.limits_mw().clamp(status.setpoint_mw));
    verdict.state_mismatch_mw += status.p_mw;
    verdict.sum_z += status.z;
  }
  verdict.generation_mw = verdict.commanded_mw;
  // Measurements are too coarse to settle by, so each need only be within its plant's tolerance.
  const bool plants_follow = !has_plants_ || count_plants(states, readings, verdict);
  verdict.load_mw = load_mw + verdict.losses_mw;
  verdict.state_mismatch_mw -= verdict.load_mw;
  if (solved_mw_ != verdict.load_mw && std::isfinite(verdict.load_mw)) {
    optimum_ = order_.solve(verdict.load_mw);
    solved_mw_ = verdict.load_mw;
  }
  verdict.optimal_cost = optimum_.cost;
  verdict.price = optimum_.price;
  verdict.shortfall_mw = optimum_.shortfall_mw;
  for (std::size_t i = 0; solved_mw_ && i < producing_.size(); ++i) {
    verdict.max_error_mw =
        std::max(verdict.max_error_mw,
                 optimum_.ranges_mw[i].distance_to(readings[producing_[i]].status.setpoint_mw));
  }
  const double least = kLeastToleranceShare * tolerance_mw_;
  verdict.is_settled = plants_follow && is_close(verdict.cost, optimum_.cost, least) &&
                       is_close(verdict.commanded_mw, optimum_.generation_mw, least);
  verdict.is_optimal = plants_follow && verdict.max_error_mw <= tolerance_mw_ &&
                       std::abs(verdict.commanded_mw - optimum_.generation_mw) <= tolerance_mw_;
  return verdict;
}

std::vector<std::optional<double>> Judge::optimal_mw() const {
  std::vector<std::optional<double>> result(units_.size());
  for (std::size_t i = 0; solved_mw_ && i < producing_.size(); ++i)
    result[producing_[i]] = optimum_.p_mw[i];
  return result;
}

}  // namespace merit
