#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <vector>

#include "coordinator/fleet/launcher.hpp"
#include "coordinator/fleet/roster.hpp"
#include "coordinator/system/process.hpp"

namespace merit {

/// Agents as children of this process, on free loopback ports. They die with it, however it
/// ends, and their keys never touch a disk.
class ChildLauncher final : public Launcher {
 public:
  /// The agents log to files in `log_folder`, or else to memory.
  ChildLauncher(const Plan& plan, const std::optional<std::filesystem::path>& log_folder,
                bool is_encrypted = true);
  /// Asks all agents to leave, and kills those that take too long.
  ~ChildLauncher() override;

  [[nodiscard]] const Roster& roster() const { return enrolment_.roster; }
  [[nodiscard]] pid_t process_id(std::size_t unit) const { return children_[unit]->id(); }

  void restart(std::size_t unit) override;
  void signal(std::size_t unit, int number) override { children_[unit]->signal(number); }
  [[nodiscard]] bool owns_agents() const override { return true; }
  std::optional<int> exit_status(std::size_t unit) override {
    return children_[unit]->exit_status();
  }
  std::string last_words(std::size_t unit) override;

 private:
  void spawn(std::size_t unit, bool joins);

  std::vector<ReservedPort> ports_;
  Enrolment enrolment_;
  std::vector<Descriptor> logs_;
  std::vector<std::unique_ptr<Process>> children_;
};

}  // namespace merit
