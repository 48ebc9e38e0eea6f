#pragma once

#include <optional>
#include <vector>

#include "coordinator/deployment/deployment.hpp"
#include "coordinator/system/file_backup.hpp"

// Writes deployments, and adds units to them.
namespace merit {

/// `draft` has its folder, venue, hosts, scenario and allows_faults. The folder appears whole or
/// not at all, and replaces an earlier deployment's files in it.
Deployment found(Deployment draft, bool is_encrypted);

/// Links each unit with four others and writes it into the deployment's files: all of them, or
/// none. `host` is by default the one with the fewest agents. Returns the files as they were.
FileBackup add_units(Deployment deployment, std::vector<Unit> units,
                     std::optional<std::size_t> host);

}  // namespace merit
