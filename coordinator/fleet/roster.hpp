#pragma once

#include <optional>
#include <string>
#include <vector>

#include "agent/config/agent_config.hpp"
#include "coordinator/analysis/plan.hpp"

namespace merit {

/// How the coordinator reaches a fleet's agents.
struct Roster {
  std::string fleet;
  std::optional<KeyPair> keys;    ///< the coordinator's; none means plain text
  std::vector<Contact> contacts;  ///< one for each unit
};

/// Where one agent listens, and where the others reach it.
struct Placement {
  Address listen;
  Address advertised;
};

/// A new fleet: a fresh name, fresh keys, and each agent's file.
struct Enrolment {
  Roster roster;
  std::vector<AgentConfig> configs;
};

Enrolment enrol(const Plan& plan, const std::vector<Placement>& placements, bool is_encrypted,
                bool allows_faults);

}  // namespace merit
