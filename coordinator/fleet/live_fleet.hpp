#pragma once

#include <functional>
#include <map>
#include <optional>
#include <vector>

#include "coordinator/analysis/plan.hpp"
#include "coordinator/experiment/fleet.hpp"
#include "coordinator/fleet/agent_client.hpp"
#include "coordinator/fleet/launcher.hpp"
#include "coordinator/fleet/roster.hpp"

namespace merit {

enum class Reports : bool { each_tick, when_asked };

/// Real agents in real time, over their control connections. The launcher decides whether they
/// are children, containers or processes on other hosts.
class LiveFleet final : public Fleet {
 public:
  LiveFleet(const Plan& plan, const Roster& roster, Launcher& launcher,
            Reports reports = Reports::each_tick);

  void begin() override;
  const std::vector<UnitReading>& advance_to(std::uint64_t tick) override;
  void set_load(std::size_t unit, std::size_t owner, double mw) override;
  void start(std::size_t unit, std::optional<double> load_mw) override;
  void leave(std::size_t unit) override;
  void crash(std::size_t unit, bool is_quiet) override;
  void set_paused(std::size_t unit, bool paused) override;
  void set_clock_rate(std::size_t unit, double rate) override;
  void declare_tripped(std::size_t unit, std::size_t tripped) override;
  void set_faults(std::size_t unit, std::size_t neighbour, const LinkFaults& faults,
                  std::uint64_t seed) override;
  void set_limits(std::size_t unit, const LimitChange& limits) override;
  void measure(std::size_t unit, const Measurement& measurement) override;
  [[nodiscard]] std::optional<Traffic> traffic() const override { return traffic_; }
  [[nodiscard]] bool is_on_other_grid() const override;
  [[nodiscard]] bool is_real_time() const override { return true; }
  [[nodiscard]] bool is_deployed() const override { return !launcher_.owns_agents(); }

  /// Polls the agents until `condition` holds for every unit, or time is up or an interrupt
  /// comes. Returns the units for which it does not.
  std::vector<std::size_t> wait_for_all(const std::function<bool(std::size_t)>& condition,
                                        std::chrono::duration<double> patience);
  /// Sends what waits, and takes in what has come.
  void poll();
  /// From now on, the launcher is asked about agents that are silent.
  void set_attached() { is_attached_ = true; }
  /// Agents then prefer the grid of any run, and of any onlooker that came earlier.
  void yield_to_other_grids();
  /// So that its plant shows even if its agent is never heard.
  void expect_plant(std::size_t unit) { units_[unit].has_plant = true; }
  /// Drops the orders that wait, and no longer tells new processes the faults that were set here.
  void forget_standing_orders();
  [[nodiscard]] bool is_starting(std::size_t unit) const { return units_[unit].is_starting; }
  [[nodiscard]] AgentClient& client(std::size_t unit) { return units_[unit].client; }
  [[nodiscard]] const std::vector<UnitReading>& readings() const { return readings_; }

 private:
  struct Remote {
    AgentClient client;
    /// Faults by neighbour, the clock's rate and the limits: a new process is told them again.
    std::map<std::size_t, order::SetFaults> faults;
    double clock_rate = 1;
    LimitChange limits;
    bool is_starting = false;
    bool is_killed = false;
    bool has_plant = false;
    std::optional<double> output_at_restart_mw;
    std::optional<Counters> counted;  ///< as far as its traffic is in the fleet's
  };

  void read(std::size_t unit);
  void count_traffic(Remote& remote, const Counters& counters);
  void age_plant(std::size_t unit);
  [[nodiscard]] std::chrono::duration<double> longest_silence() const;
  [[nodiscard]] bool is_said_to_have_left(std::size_t unit) const;
  Liveness liveness_of(std::size_t unit);
  void note_start(std::size_t unit);
  void repeat_standing_orders(std::size_t unit);
  void wake_owned_agents();

  const Plan& plan_;
  Launcher& launcher_;
  Network network_;
  Codec codec_;
  std::vector<Remote> units_;
  std::vector<UnitReading> readings_;
  Traffic traffic_;
  Clock::time_point origin_;
  bool is_attached_ = false;
  std::uint64_t tick_ = 0;
  std::uint32_t every_ticks_;  ///< at which agents report, and are measured
  std::uint64_t grid_rank_;
};

}  // namespace merit
