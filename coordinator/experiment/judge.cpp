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

Judge::Judge(const std::vector<Unit>& units)
    : units_(units), tolerance_mw_(tolerance_mw_of(units)) {}

Verdict Judge::assess(const std::vector<UnitState>& states,
                      const std::vector<UnitReading>& readings, double load_mw) {
  if (states != states_) {
    states_ = states;
    producing_.clear();
    std::vector<const Generator*> generators;
    for (std::size_t unit = 0; unit < states.size(); ++unit) {
      if (!produces(states[unit])) continue;
      producing_.push_back(unit);
      generators.push_back(&units_[unit].generator);
    }
    order_ = MeritOrder(std::move(generators));
    solved_mw_.reset();
  }

  Verdict verdict;
  for (const std::size_t unit : producing_) {
    const Generator& generator = units_[unit].generator;
    const AgentStatus& status = readings[unit].status;
    verdict.generation_mw += status.setpoint_mw;
    verdict.cost += generator.cost()(status.setpoint_mw);
    verdict.losses_mw += generator.loss_mw()(generator.limits_mw().clamp(status.setpoint_mw));
    verdict.state_mismatch_mw += status.p_mw;
    verdict.sum_z += status.z;
  }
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
  verdict.is_settled = is_close(verdict.cost, optimum_.cost, least) &&
                       is_close(verdict.generation_mw, optimum_.generation_mw, least);
  verdict.is_optimal = verdict.max_error_mw <= tolerance_mw_ &&
                       std::abs(verdict.generation_mw - optimum_.generation_mw) <= tolerance_mw_;
  return verdict;
}

std::vector<std::optional<double>> Judge::optimal_mw() const {
  std::vector<std::optional<double>> result(units_.size());
  for (std::size_t i = 0; solved_mw_ && i < producing_.size(); ++i)
    result[producing_[i]] = optimum_.p_mw[i];
  return result;
}

}  // namespace merit
