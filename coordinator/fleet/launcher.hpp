#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>

namespace merit {

enum class Control : std::uint8_t {
  children,   ///< the agents were started for this run, and wait dormant for it to begin
  processes,  ///< they run by themselves, and can be started and signalled
  commands,   ///< they can only be talked to
};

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

  [[nodiscard]] virtual Control control() const = 0;
  /// The exit status of an owned agent that has ended.
  virtual std::optional<int> exit_status(std::size_t unit) = 0;
  /// What may explain why a unit does not answer.
  virtual std::string last_words(std::size_t unit) = 0;
};

/// For agents whose processes are out of reach. The fleet then acts out events by commands.
class RemoteControl final : public Launcher {
 public:
  void restart(std::size_t /*unit*/) override {}
  void signal(std::size_t /*unit*/, int /*number*/) override {}
  [[nodiscard]] Control control() const override { return Control::commands; }
  std::optional<int> exit_status(std::size_t /*unit*/) override { return std::nullopt; }
  std::string last_words(std::size_t /*unit*/) override { return {}; }
};

}  // namespace merit
