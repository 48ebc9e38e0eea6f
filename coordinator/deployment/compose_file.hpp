#pragma once

#include "coordinator/deployment/deployment.hpp"

namespace merit {

/// Writes compose.yaml, valid for docker-compose 1.29 and for Compose v2, and lets the user that
/// the containers run as read the deployment's files.
void write_compose_file(const Deployment& deployment);

inline std::string image_of(const Deployment& deployment) {
  return "merit-testbed:" + deployment.fleet;
}

}  // namespace merit
