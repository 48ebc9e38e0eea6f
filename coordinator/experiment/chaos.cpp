#include "coordinator/experiment/chaos.hpp"

#include <algorithm>

#include "coordinator/experiment/chaos_faults.hpp"
#include "coordinator/experiment/chaos_fleet.hpp"
#include "coordinator/experiment/chaos_lines.hpp"
#include "coordinator/experiment/player.hpp"

namespace merit {
namespace {

std::optional<std::string> first_failure(const Result& result) {
  return result.failures.empty() ? std::nullopt : std::optional(result.failures.front());
}

std::string guarantee_in(const std::string& cause) {
  return cause.substr(0, cause.find(':'));
}

/// Takes out ever shorter runs of faults, for as long as the same guarantee stays broken.
template <typename Attempt>
void shrink(std::vector<Event>& faults, std::string& cause, Attempt attempt) {
  for (std::size_t length = std::max<std::size_t>(faults.size() / 2, 1); length > 0; length /= 2) {
    for (std::size_t end = faults.size(); end > 0; end -= std::min(end, length)) {
      std::vector<Event> fewer = faults;
      const auto last = fewer.begin() + static_cast<std::ptrdiff_t>(end);
      fewer.erase(last - static_cast<std::ptrdiff_t>(std::min(end, length)), last);
      auto still = attempt(fewer);
      if (!still || guarantee_in(*still) != guarantee_in(cause)) continue;
      cause = std::move(*still);
      faults = std::move(fewer);
    }
  }
}

}  // namespace

std::optional<std::string> find_fault_in(const Scenario& scenario, const FleetMaker& make_fleet) {
  const Plan plan = plan_fleet(scenario);
  return first_failure(play(scenario, plan, *make_fleet(plan)));
}

std::optional<ChaosFailure> try_chaos_seed(std::uint64_t seed, const FleetMaker& make_fleet,
                                           const std::shared_ptr<const LawChoice>& law,
                                           ChaosGrids grids) {
  Scenario fleet = draw_fleet(seed, law);
  draw_machines(fleet, grids);
  draw_lines_and_losses(fleet, grids);
  const Plan plan = plan_fleet(fleet);
  // The bounds start from a settled fleet, so a run with no faults first finds when that is.
  const Result calm = play(fleet, plan, *make_fleet(plan));
  if (auto cause = first_failure(calm)) return ChaosFailure{std::move(*cause), fleet};

  const auto attempt = [&](const std::vector<Event>& faults) {
    return first_failure(play(with_faults(fleet, faults), plan, *make_fleet(plan)));
  };
  std::vector<Event> faults = with_line_faults(fleet, draw_faults(fleet, calm.t_s));
  auto cause = attempt(faults);
  if (!cause) return std::nullopt;
  shrink(faults, *cause, attempt);
  return ChaosFailure{std::move(*cause), with_faults(fleet, faults)};
}

}  // namespace merit
