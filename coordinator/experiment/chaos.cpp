#include "coordinator/experiment/chaos.hpp"

#include <fmt/core.h>

#include <cmath>

#include "coordinator/experiment/chaos_draw.hpp"
#include "coordinator/experiment/player.hpp"

namespace merit {
namespace {

// A thousand times any drawn fleet's capacity: an oscillation that grows passes it soon.
constexpr double kBoundedMw = 1e7;

std::optional<std::string> breach_of_safety(const Scenario& scenario, const Snapshot& now) {
  for (std::size_t unit = 0; unit < now.states.size(); ++unit) {
    if (!produces(now.states[unit])) continue;
    const AgentStatus& status = now.readings[unit].status;
    const auto breach = [&](std::string_view what) {
      return fmt::format("at {:g} s unit {} {}", now.t_s, scenario.units[unit].id, what);
    };
    if (!std::isfinite(status.zeta + status.z + status.v) ||
        !(std::abs(status.p_mw) < kBoundedMw)) {
      return breach("has a state that is not finite and bounded");
    }
    if (scenario.units[unit].generator.limits_mw().distance_to(status.setpoint_mw) > 0) {
      return breach("has a set-point outside its limits");
    }
  }
  return std::nullopt;
}

}  // namespace

std::optional<std::string> find_fault_in(const Scenario& scenario, const FleetMaker& make_fleet) {
  const Plan plan = plan_fleet(scenario);
  std::optional<std::string> breach;
  PlayOptions options;
  options.watch = [&](const Snapshot& now, const Result& /*so_far*/, const Director& /*director*/) {
    breach = breach_of_safety(scenario, now);
    return !breach;
  };
  const Result result = play(scenario, plan, *make_fleet(plan), options);
  if (breach) return breach;
  if (!result.failures.empty()) return result.failures.front();
  if (!result.ticks_to_optimum)
    return fmt::format("ends {:g} MW out of balance", result.verdict.mismatch_mw());
  return std::nullopt;
}

std::optional<ChaosFailure> try_chaos_seed(std::uint64_t seed, const FleetMaker& make_fleet) {
  const Scenario fleet = draw_fleet(seed);
  std::vector<Event> faults = draw_faults(fleet);
  auto cause = find_fault_in(with_faults(fleet, faults), make_fleet);
  if (!cause) return std::nullopt;
  for (std::size_t i = faults.size(); i-- > 0;) {
    std::vector<Event> fewer = faults;
    fewer.erase(fewer.begin() + static_cast<std::ptrdiff_t>(i));
    if (auto still = find_fault_in(with_faults(fleet, fewer), make_fleet)) {
      cause = std::move(still);
      faults = std::move(fewer);
    }
  }
  return ChaosFailure{std::move(*cause), with_faults(fleet, faults)};
}

}  // namespace merit
