#pragma once

#include "coordinator/deployment/deployment.hpp"
#include "coordinator/deployment/lent_python.hpp"

namespace merit {

/// Writes compose.yaml, valid for docker-compose 1.29 and for Compose v2, and lets the user that
/// the containers run as read the deployment's files.
void write_compose_file(const Deployment& deployment);

/// How the Docker engine maps the users in its containers to those of this host.
enum class UserMapping : std::uint8_t { none, rootless, remapped };

/// From what `docker info` lists as SecurityOptions.
UserMapping user_mapping_of(std::string_view security_options);
/// The "UID:GID" that a container must run as to read the deployment's keys.
std::string container_user(UserMapping mapping);

/// What `merit up` adds to compose.yaml, which may be older than this program or edited by hand.
inline constexpr std::string_view kComposeAdditions = "compose.up.yaml";
void write_compose_additions(const Deployment& deployment, UserMapping mapping,
                             const LentPython& python = {});

inline std::string image_of(const Deployment& deployment) {
  return "merit-testbed:" + deployment.fleet;
}

}  // namespace merit
