#pragma once

#include <functional>
#include <set>

#include "coordinator/operation/comparison.hpp"

// Brings a fleet's orders in line with its record. No process is started or ended here.
namespace merit {

/// What a command is waiting for.
struct Goal {
  /// The gaps that must close. Others get their orders too, but are not waited for.
  std::function<bool(const Gap&)> matters = [](const Gap& gap) { return !gap.orders.empty(); };
  /// Only a command that has the turn may let agents in: another may be holding them back.
  bool has_turn = true;
  std::set<std::size_t> revived;  ///< units to bring back if they were put out
  Seconds extra_patience{};
};

/// Returns the gaps that matter and are left when time is up, with any refusal. Throws if the
/// fleet is taken down meanwhile.
std::vector<Gap> close_gaps(Attachment& attached, const Goal& goal);

/// Undoes what a command that has ended left behind: a pause, or the faults of a `play`. Only the
/// record is told of the faults. Returns the units that could not be resumed.
Differences tidy_up(Attachment& attached);

/// For a command that has the turn, and has just attached and greeted the agents.
void forget_ended_trips(Attachment& attached);

Differences differences_in(const std::vector<Gap>& gaps);
/// All that there are now. It may have to ask a host.
Differences differences_of(Attachment& attached);
std::string no_agent_text(const Deployment& deployment);
/// Attaches, and throws unless the agents are this folder's and one of them answers, or else
/// `event` would start one of a fleet that is not down.
void require_agents(Attachment& attached, const Event* event = nullptr);

}  // namespace merit
