#include "coordinator/cli/operation.hpp"
#include "coordinator/operation/events.hpp"
#include "coordinator/operation/reconcile.hpp"
#include "coordinator/operation/starting.hpp"

namespace merit {
namespace {

/// Starts the units that are to run, and puts out again those that are not.
void sync_members(Attachment& attached) {
  const Record record = attached.store().read();
  const auto& readings = attached.fleet().readings();
  Units missing;
  for (const std::size_t unit : attached.deployment().all_units()) {
    const UnitState asked = record.state_of(unit);
    const bool stays = readings[unit].is_running && !attached.is_ramping_down(unit);
    if (asked == UnitState::active && !stays) missing.push_back(unit);
    if (!produces(asked) && readings[unit].is_running) perform(attached, record.absences.at(unit));
  }
  if (!missing.empty()) bring_up(attached, {missing});
}

}  // namespace

int command_sync(const DeploymentOptions& options) {
  const FileLock turn = begin_turn(options);
  Attachment attached(options.folder, attach_options(options));
  if (attached.store().read().is_down)
    throw Failure("the fleet was taken down; " + attached.deployment().command("up") + " starts it",
                  {});
  attached.require_ownership();
  Differences left = tidy_up(attached);
  attached.greet();
  forget_ended_trips(attached);
  if (!options.keeps_processes) sync_members(attached);
  if (!attached.has_agents()) throw Failure(no_agent_text(attached.deployment()), left);
  const Seconds round(10 * attached.plan().algorithm.silence_s);
  for (const Difference& gap : differences_in(close_gaps(attached, {.extra_patience = round})))
    left.push_back(gap);
  const Differences others = lasting_differences(attached);
  for (const Difference& other : others) {
    // Nothing is known of the orders of an agent that is there but says nothing.
    if (other.kind == DifferenceKind::not_answering || other.kind == DifferenceKind::unreachable)
      left.push_back(other);
  }
  if (!left.empty()) throw Failure("not every difference could be closed", left);
  return report_done("sync", options.run.prints_json, "the agents have what was asked for", {},
                     others);
}

}  // namespace merit
