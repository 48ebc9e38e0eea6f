#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>

namespace merit {

/// What a host says of an agent's process.
enum class ProcessState : std::uint8_t {
  running,
  suspended,
  stopped,
  foreign,      ///< none that can be signalled, but something has its port: one started by hand?
  unreachable,  ///< the host cannot be asked
};

/// Starts and signals the agents' processes, wherever they run. No call waits for the effect.
class Launcher {
 public:
  Launcher() = default;
  Launcher(const Launcher&) = delete;
  Launcher& operator=(const Launcher&) = delete;
  virtual ~Launcher() = default;

  /// Starts the unit as a dormant joiner, killing it first if it still runs.
  virtual void restart(std::size_t unit) = 0;
  /// Sends SIGTERM, SIGKILL, SIGSTOP or SIGCONT, or does what amounts to that.
  virtual void signal(std::size_t unit, int number) = 0;

  /// Whether the agents were started for this run, and wait dormant for it to begin.
  [[nodiscard]] virtual bool owns_agents() const = 0;
  /// The exit status of an owned agent that has ended.
  virtual std::optional<int> exit_status(std::size_t unit) = 0;
  /// What may explain why a unit does not answer.
  virtual std::string last_words(std::size_t unit) = 0;

  /// For an agent that is not owned and has fallen silent. Nothing until its host has been asked
  /// after `since`, which this sets going.
  virtual std::optional<ProcessState> process_of(std::size_t /*unit*/,
                                                 std::chrono::steady_clock::time_point /*since*/) {
    return std::nullopt;
  }
  /// Whether the agent can only be talked to, so that events must be acted out by orders.
  [[nodiscard]] virtual bool is_foreign(std::size_t /*unit*/) const { return false; }
};

}  // namespace merit
