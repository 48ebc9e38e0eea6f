#pragma once

#include <cstddef>
#include <optional>
#include <string>

namespace merit {

/// Starts and signals the agents' processes, wherever they run. No call waits for the effect.
class Launcher {
 public:
  Launcher() = default;
  Launcher(const Launcher&) = delete;
  Launcher& operator=(const Launcher&) = delete;
  virtual ~Launcher() = default;

  /// Starts the unit as a joiner, killing it first if it still runs.
  virtual void restart(std::size_t unit) = 0;
  /// Sends SIGTERM, SIGKILL, SIGSTOP or SIGCONT, or does what amounts to that.
  virtual void signal(std::size_t unit, int number) = 0;

  /// Whether the agents were started for this run, and wait dormant for it to begin.
  [[nodiscard]] virtual bool owns_agents() const = 0;
  /// The exit status of an owned agent that has ended.
  virtual std::optional<int> exit_status(std::size_t unit) = 0;
  /// What may explain why a unit does not answer.
  virtual std::string last_words(std::size_t unit) = 0;
};

}  // namespace merit
