#pragma once

#include <optional>

#include "coordinator/operation/attachment.hpp"
#include "coordinator/system/file_lock.hpp"

// One event by hand on a deployment, as `merit ctl` and the dashboard ask for it.
namespace merit {

/// Refuses, with an InputError, an event that this deployment can never take.
void check_allowed(const Deployment& deployment, const Event& event);

struct Performed {
  Notices notices;
  /// A pause lasts until this is dropped and end_pause() is called.
  std::optional<FileLock> pause;
};

/// Returns once the effect is seen. Otherwise it takes the event back and throws; only one that
/// undoes a fault stays in the record. The caller has the turn, and has greeted the agents.
Performed perform(Attachment& attached, const Event& event);

/// Returns once the unit answers again, with the orders that it missed.
void end_pause(Attachment& attached, std::size_t unit);

}  // namespace merit
