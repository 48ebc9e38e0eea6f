#pragma once

#include <optional>
#include <vector>

#include "coordinator/deployment/deployment.hpp"

// Writes deployments, and adds units to them.
namespace merit {

/// `draft` has its folder, venue, hosts, scenario and allows_faults. The folder appears whole or
/// not at all, and replaces an earlier deployment's files in it.
Deployment found(Deployment draft, bool is_encrypted);

/// What the neighbours of a new unit must be told.
struct Introduction {
  std::size_t unit = 0;
  order::AddNeighbour order;
};

/// Links `unit` with four others and writes it into the deployment's files. `host` is by default
/// the one with the fewest agents.
std::vector<Introduction> add_unit(Deployment& deployment, Unit unit,
                                   std::optional<std::size_t> host);

}  // namespace merit
