#pragma once

#include <string>

#include "coordinator/cli/commands.hpp"
#include "coordinator/operation/attachment.hpp"
#include "coordinator/system/file_lock.hpp"
#include "coordinator/view/outcome.hpp"

// What the commands on a deployment share.
namespace merit {

/// Reports a success, with what differs from the record all the same.
int report_done(std::string_view command, bool prints_json, const std::string& message,
                const Notices& notices, const Differences& differences = {});

/// Returns the exit status.
int report_failure(const CommandOutcome& outcome, bool prints_json);

/// Those that are worth a warning after a command. Links take a moment to follow any change.
Differences lasting_differences(Attachment& attached);

AttachOptions attach_options(const DeploymentOptions& options);
/// Checks the folder, makes interrupts gentle, and waits until no other command changes the fleet.
FileLock begin_turn(const DeploymentOptions& options);

}  // namespace merit
