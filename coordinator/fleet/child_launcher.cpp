#include "coordinator/fleet/child_launcher.hpp"

#include <unistd.h>

#include <csignal>

#include "agent/net/descriptor_limit.hpp"
#include "agent/net/sockets.hpp"
#include "coordinator/system/files.hpp"
#include "coordinator/system/process_table.hpp"

namespace merit {

ChildLauncher::ChildLauncher(const Plan& plan,
                             const std::optional<std::filesystem::path>& log_folder,
                             bool is_encrypted) {
  // A reserved port, a log and a connection for each.
  require_descriptors(plan.agents.size() * (2 + Dialer::kMostDescriptors),
                      "a run of " + std::to_string(plan.agents.size()) + " agents");
  require_room_for_agents(plan.agents.size());
  ports_.resize(plan.agents.size());
  children_.resize(ports_.size());
  std::vector<Placement> placements;
  for (const ReservedPort& reserved : ports_) {
    const Address address{"127.0.0.1", reserved.port()};
    placements.push_back({address, address});
  }
  enrolment_ = enrol(plan, placements, is_encrypted, /*allows_faults=*/true);
  if (const auto& law = plan.algorithm.law; law && law->file) {
    for (AgentConfig& config : enrolment_.configs)
      config.law_path = std::filesystem::absolute(law->file->path);
  }
  for (std::size_t unit = 0; unit < ports_.size(); ++unit) {
    if (log_folder) {
      const auto path = *log_folder / (unit_file_name(plan.agents[unit].id) + ".log");
      std::filesystem::remove(path);
      logs_.push_back(Descriptor::for_appending(path));
    } else {
      logs_.push_back(Descriptor::in_memory());
    }
    spawn(unit, false);
  }
}

ChildLauncher::~ChildLauncher() {
  for (const auto& child : children_) {
    if (!child) continue;
    child->signal(SIGTERM);
    child->signal(SIGCONT);
  }
  const auto deadline = Clock::now() + std::chrono::seconds(2);
  for (const auto& child : children_) {
    if (child) child->wait_for(deadline - Clock::now());
  }
}

void ChildLauncher::spawn(std::size_t unit, bool joins) {
  Arguments arguments{sibling_program("merit-agent"), "/dev/stdin", "--dormant", "--parent",
                      std::to_string(getpid())};
  if (joins) arguments.emplace_back("--join");
  children_[unit].reset();
  children_[unit] = std::make_unique<Process>(
      arguments, Descriptor::in_memory(agent_config_toml(enrolment_.configs[unit])), logs_[unit],
      logs_[unit]);
}

void ChildLauncher::restart(std::size_t unit) {
  spawn(unit, true);
}

std::string ChildLauncher::last_words(std::size_t unit) {
  const std::string log(trimmed(logs_[unit].content()));
  return log.substr(log.rfind('\n') + 1);
}

}  // namespace merit
