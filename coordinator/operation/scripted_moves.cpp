#include "coordinator/operation/scripted_moves.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "coordinator/operation/comparison.hpp"
#include "coordinator/operation/stopping.hpp"
#include "coordinator/system/interrupt.hpp"

namespace merit {

void ScriptedMoves::note(const Event& event) {
  if (!starts_or_stops_unit(event.action)) return;
  joining_.erase(event.unit);
  leaving_.erase(event.unit);
  if (event.action == Action::leave) leaving_.insert(event.unit);
  if (is_one_of(event.action, {Action::join, Action::restart})) joining_.insert(event.unit);
}

void ScriptedMoves::follow() {
  LiveFleet& fleet = attached_.fleet();
  std::erase_if(joining_, [&](std::size_t unit) {
    const UnitReading& reading = fleet.readings()[unit];
    const PlantReport* plant = reading.standing ? reading.live_plant() : nullptr;
    const bool is_driven =
        plant == nullptr || (plant->written_mw && plant->condition != PlantCondition::refusing);
    return !fleet.is_starting(unit) && reading.is_running && is_driven;
  });
}

bool ScriptedMoves::is_still_asked(std::size_t unit, UnitState state) const {
  const Record& record = attached_.store().read();
  return !record.is_down && record.state_of(unit) == state;
}

Differences ScriptedMoves::await_all() {
  Differences failures = failed_joins();
  for (Difference& failure : failed_leaves()) failures.push_back(std::move(failure));
  return failures;
}

Differences ScriptedMoves::failed_joins() {
  LiveFleet& fleet = attached_.fleet();
  const auto is_decided = [&](std::size_t unit) {
    follow();
    const PlantReport* plant = fleet.readings()[unit].live_plant();
    return !joining_.contains(unit) ||
           (plant != nullptr && plant->condition > PlantCondition::starting);
  };
  if (!joining_.empty()) fleet.wait_for_all(is_decided, attached_.patience());
  const Deployment& deployment = attached_.deployment();
  Differences failures;
  for (const std::size_t unit : joining_) {
    if (!is_still_asked(unit, UnitState::active)) continue;
    const PlantReport* plant = fleet.readings()[unit].live_plant();
    const std::string cause = plant != nullptr ? "its plant cannot be driven (" + plant->state + ")"
                                               : silence_of(attached_, unit).text();
    failures.push_back({DifferenceKind::member, deployment.seats[unit].id,
                        fmt::format("{} did not join: {}", deployment.describe(unit), cause)});
  }
  return failures;
}

Differences ScriptedMoves::failed_leaves() {
  if (leaving_.empty()) return {};
  LiveFleet& fleet = attached_.fleet();
  const Deployment& deployment = attached_.deployment();
  // One that was started by hand only falls dormant.
  const auto is_out = [&](std::size_t unit) {
    if (!leaving_.contains(unit) || !is_still_asked(unit, UnitState::left)) return true;
    return attached_.launcher().is_foreign(unit)
               ? attached_.is_put_out(unit)
               : fleet.readings()[unit].liveness == Liveness::stopped;
  };
  const auto is_ramping = [&](std::size_t unit) { return attached_.is_ramping_down(unit); };
  Units late = fleet.wait_for_all(is_out, attached_.patience());
  for (const std::size_t unit : late) {
    if (is_ramping(unit))
      fmt::print(stderr, "waiting for the plant of {} to stop\n", deployment.describe(unit));
  }
  // An agent gives up by itself on a device that comes no nearer.
  do {
    late = fleet.wait_for_all(is_out, Seconds(leave_seconds(deployment.scenario.algorithm)));
  } while (!is_interrupted() && std::any_of(late.begin(), late.end(), is_ramping));
  Aftermath aftermath;
  for (const std::size_t unit : late) {
    aftermath.left_running.push_back(fleet.readings()[unit].liveness == Liveness::answering
                                         ? still_leaving(deployment, unit)
                                         : silence_of(attached_, unit));
  }
  for (const std::size_t unit : leaving_) {
    if (std::count(late.begin(), late.end(), unit) == 0 && is_still_asked(unit, UnitState::left))
      aftermath.judge_plant(deployment, unit, attached_.plant_fate(unit));
  }
  return std::move(aftermath.left_running);
}

}  // namespace merit
