#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "agent/wire/control.hpp"
#include "coordinator/experiment/traffic.hpp"
#include "coordinator/model/event.hpp"

namespace merit {

/// What can be seen of an agent's process.
enum class Liveness : std::uint8_t {
  answering,
  not_answering,  ///< it is there, for all that is known
  suspended,      ///< by SIGSTOP or `docker pause`
  stopped,        ///< there is none
  unreachable,    ///< its host cannot be asked
};

constexpr std::string_view name_of(Liveness liveness) {
  constexpr std::array<std::string_view, 5> kNames{"answering", "not answering", "not answering",
                                                   "stopped", "unreachable"};
  return kNames[static_cast<std::size_t>(liveness)];
}

/// The newest that is known of one agent.
struct UnitReading {
  bool is_running = true;  ///< false once its process is known to have ended, or fallen silent
  bool has_left = false;   ///< it ended with a clean leave
  AgentStatus status;
  LawReport law;
  std::vector<HeardPrice> line_prices;
  // Only real agents report these.
  Liveness liveness = Liveness::answering;
  Counters counters;
  std::vector<LinkReport> links;
  std::optional<PlantReport> plant;
  std::optional<StandingOrders> standing;
  std::optional<order::Measure> measured;  ///< the last that a simulated grid has told it

  /// Its state by what is seen, whatever it was told.
  [[nodiscard]] UnitState state() const {
    if (is_running) return UnitState::active;
    if (liveness == Liveness::suspended) return UnitState::paused;
    if (has_left) return UnitState::left;
    return liveness == Liveness::answering || liveness == Liveness::stopped ? UnitState::crashed
                                                                            : UnitState::unknown;
  }
  /// What its plant says now, as opposed to what it said before its agent fell silent.
  [[nodiscard]] const PlantReport* live_plant() const {
    return plant && liveness == Liveness::answering ? &*plant : nullptr;
  }
  [[nodiscard]] bool hears_grid() const {
    return liveness == Liveness::answering && measured && measured->grid != 0;
  }
  [[nodiscard]] bool has_fresh_output() const {
    return live_plant() != nullptr && !plant->is_stale;
  }
  /// What its plant adds to the balance, if that is measured. A unit that is out may still add
  /// some.
  [[nodiscard]] std::optional<double> measured_mw(UnitState state) const {
    return plant && (produces(state) || live_plant() != nullptr) ? plant->output_mw()
                                                                 : std::nullopt;
  }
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
  /// Starts the unit afresh as a joiner, killing it first if it still runs.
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

  /// They too outlast a restart.
  virtual void set_limits(std::size_t unit, const LimitChange& limits) = 0;
  virtual void measure(std::size_t unit, const Measurement& measurement) = 0;

  /// So far, if it is counted.
  [[nodiscard]] virtual std::optional<Traffic> traffic() const { return std::nullopt; }
  /// Whether its agents take their measurements from another coordinator than this one.
  [[nodiscard]] virtual bool is_on_other_grid() const { return false; }
  [[nodiscard]] virtual bool is_real_time() const = 0;
  /// Whether its agents outlast the run. One whose law fails then only leaves.
  [[nodiscard]] virtual bool is_deployed() const { return false; }
};

}  // namespace merit
