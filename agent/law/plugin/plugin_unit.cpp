#include "agent/law/plugin/plugin_unit.hpp"

#include <algorithm>
#include <cmath>

#include "agent/model/random.hpp"
#include "agent/model/unit_key.hpp"

namespace merit {
namespace {

/// A Python float holds 53 bits, and some generators take only 32.
std::uint64_t seed_of(const AgentSettings& settings) {
  return Random(settings.algorithm.law->seed ^ key_of(settings.id)).next() >> 32U;
}

double prox_within_limits(const Generator& generator, double y_mw, double q) {
  if (!(q >= 0) || std::isnan(y_mw)) return NAN;
  return q == 0 ? generator.limits_mw().clamp(y_mw) : generator.prox(y_mw, q, INFINITY).p_mw;
}

}  // namespace

PluginUnit::PluginUnit(const AgentSettings& settings)
    : merit_unit{},
      choice_(settings.algorithm.law),
      id_(settings.id),
      generator_(settings.generator) {
  id = id_.c_str();
  set_limits(generator_.limits_mw());
  initial_mw = settings.initial_mw;
  seed = seed_of(settings);
  for (const auto& [name, value] : choice_->parameters)
    parameters_.push_back({name.c_str(), value});
  parameters = parameters_.data();
  parameter_count = parameters_.size();
  const std::vector<double>& terms = generator_.cost().polynomial().coefficients();
  if (!generator_.cost().is_piecewise() && terms.size() <= quadratic_.size()) {
    std::copy(terms.begin(), terms.end(), quadratic_.begin());
    quadratic = quadratic_.data();
  }

  cost = [](const merit_unit* unit, double p_mw) { return of(unit).generator_.cost()(p_mw); };
  marginal = [](const merit_unit* unit, double p_mw) {
    return of(unit).generator_.cost().marginal(p_mw).middle();
  };
  supply = [](const merit_unit* unit, double price) {
    return std::isnan(price) ? price : of(unit).generator_.output_at(price).middle();
  };
  prox = [](const merit_unit* unit, double y_mw, double q) {
    return prox_within_limits(of(unit).generator_, y_mw, q);
  };
  fail = [](const merit_unit* unit, const char* file, int line, const char* cause) {
    if (of(unit).fault_) return;
    of(unit).fault_ = {file != nullptr ? file : "", line, cause != nullptr ? cause : "it gave up"};
  };
}

void PluginUnit::set_limits(Interval limits_mw) {
  generator_.set_limits(limits_mw);
  pmin_mw = limits_mw.low;
  pmax_mw = limits_mw.high;
}

}  // namespace merit
