#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "agent/wire/control.hpp"

namespace merit {

/// The newest that is known of one agent.
struct UnitReading {
  bool is_running = true;  ///< false once its process is known to have ended, or fallen silent
  bool has_left = false;   ///< it ended with a clean leave
  AgentStatus status;
  // Only real agents report these.
  Counters counters;
  std::vector<LinkReport> links;
  std::string plant;
};

/// Agents that an experiment can be played against. Units are numbered as in the scenario.
class Fleet {
 public:
  Fleet() = default;
  Fleet(const Fleet&) = delete;
  Fleet& operator=(const Fleet&) = delete;
  virtual ~Fleet() = default;

  /// Returns once the agents are linked and free to move. That moment is tick 0.
  virtual void begin() = 0;
  /// Lets time pass until `tick`, and returns what is then known.
  virtual const std::vector<UnitReading>& advance_to(std::uint64_t tick) = 0;

  /// Gives `unit` a reading of the load that belongs to `owner`.
  virtual void set_load(std::size_t unit, std::size_t owner, double mw) = 0;
  /// Starts the unit afresh at Pmin, killing it first if it still runs.
  virtual void start(std::size_t unit, std::optional<double> load_mw) = 0;
  virtual void leave(std::size_t unit) = 0;
  /// A quiet crash closes no connection, like a host that loses power.
  virtual void crash(std::size_t unit, bool is_quiet) = 0;
  virtual void set_paused(std::size_t unit, bool paused) = 0;
  virtual void set_clock_rate(std::size_t unit, double rate) = 0;
  /// Tells `unit` that `tripped` may be given up.
  virtual void declare_tripped(std::size_t unit, std::size_t tripped) = 0;
  /// `neighbour` is a place in the unit's list of neighbours. Faults outlast a restart.
  virtual void set_faults(std::size_t unit, std::size_t neighbour, const LinkFaults& faults,
                          std::uint64_t seed) = 0;

  [[nodiscard]] virtual bool is_real_time() const = 0;
};

}  // namespace merit
