#include "coordinator/fleet/roster.hpp"

#include <fmt/core.h>

#include <random>

namespace merit {

Enrolment enrol(const Plan& plan, const std::vector<Placement>& placements, bool is_encrypted,
                bool allows_faults) {
  Enrolment enrolment;
  Roster& roster = enrolment.roster;
  roster.fleet = fmt::format("merit-{:08x}", std::random_device()());
  if (is_encrypted) roster.keys = KeyPair::generate();
  for (std::size_t unit = 0; unit < plan.agents.size(); ++unit) {
    AgentConfig config{.fleet = roster.fleet,
                       .listen = placements[unit].listen,
                       .allows_faults = allows_faults,
                       .settings = plan.agents[unit]};
    Contact contact{placements[unit].advertised.text()};
    if (roster.keys) {
      contact.public_key = config.keys.emplace(KeyPair::generate()).public_key;
      config.coordinator_key = roster.keys->public_key;
    }
    roster.contacts.push_back(std::move(contact));
    enrolment.configs.push_back(std::move(config));
  }
  for (std::size_t unit = 0; unit < plan.agents.size(); ++unit) {
    for (const std::size_t other : plan.neighbours[unit])
      enrolment.configs[unit].contacts.push_back(roster.contacts[other]);
  }
  return enrolment;
}

}  // namespace merit
