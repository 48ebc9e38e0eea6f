#pragma once

#include <optional>
#include <vector>

#include "agent/config/agent_config.hpp"
#include "coordinator/analysis/plan.hpp"
#include "coordinator/deployment/deployment.hpp"
#include "coordinator/model/difference.hpp"

namespace merit {

/// Throws an InputError if it is missing or broken.
AgentConfig read_agent_file(const Deployment& deployment, std::size_t unit);

/// Changes whenever scenario.toml or an agent's file does.
std::uint64_t edit_stamp(const Deployment& deployment);

/// The agents' own files, and where scenario.toml says something else.
struct AgentFiles {
  /// Nothing for a file that is broken, or that was moved to its host.
  std::vector<std::optional<AgentConfig>> configs;
  std::vector<std::uint64_t> digests;
  Differences differences;
  bool has_other_units = false;  ///< some cost or limit differs, so the optimum is not theirs

  static AgentFiles read(const Deployment& deployment, const Plan& plan);
};

}  // namespace merit
