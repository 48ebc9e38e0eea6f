#pragma once

#include <string>

#include "coordinator/deployment/deployment.hpp"

// Brings a deployment's programs and files to its lab hosts. Each call throws with the host and
// the cause.
namespace merit {

/// Where a host keeps the deployment, from the login's home.
std::string root_on(const Deployment& deployment, std::size_t host);

/// The agent with its libraries, packed once for all hosts.
class AgentPackage {
 public:
  explicit AgentPackage(const Algorithm& algorithm);

  /// Checks that the host can run it, and sends it unless the host has it. The host also gets the
  /// files of its own agents, and no others.
  void deliver(const Deployment& deployment, std::size_t host) const;

 private:
  std::string name_;  ///< which differs if the content does
  std::string archive_;
};

}  // namespace merit
