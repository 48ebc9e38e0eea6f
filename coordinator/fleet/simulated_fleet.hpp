#pragma once

#include <deque>
#include <functional>
#include <optional>
#include <vector>

#include "agent/config/large_buffer.hpp"
#include "agent/core/agent.hpp"
#include "coordinator/analysis/plan.hpp"
#include "coordinator/experiment/fleet.hpp"
#include "coordinator/fleet/cruise.hpp"
#include "coordinator/fleet/simulator_options.hpp"

namespace merit {

/// The agents' own core in virtual time. With no delay it runs in lock-step: each step uses
/// what the neighbours sent in the tick before.
///
/// Each thread owns some units and all that is on its way to them, and every link has random
/// numbers of its own. So the number of threads changes no result.
class SimulatedFleet final : public Fleet {
 public:
  /// Changes a message on its way. Tests plant bugs with it.
  using Tamper = std::function<void(Message&)>;

  explicit SimulatedFleet(const Plan& plan, Tamper tamper = {}, SimulatorOptions options = {});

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
  [[nodiscard]] std::optional<Traffic> traffic() const override;
  [[nodiscard]] bool is_real_time() const override { return false; }

  /// How many ticks have needed no messages.
  [[nodiscard]] std::uint64_t cruised_ticks() const { return cruised_ticks_; }

 private:
  struct Parcel {
    Parcel(const Route& way, const Message& content) : route(way), message(content) {}
    explicit Parcel(const Route& way) : route(way), is_hang_up(true) {}

    Route route;
    bool is_hang_up = false;  ///< word that the connection has closed, in place of a message
    Message message;
  };

  struct Host {
    std::vector<Route> routes;
    std::vector<LinkShim> shims;  ///< empty until a fault is set
    std::vector<Parcel> backlog;  ///< what its sockets kept while it was paused
    std::uint64_t incarnation = 1;
    bool is_paused = false;
    double clock_rate = 1;
    double ticks_owed = 0;
    LimitChange limits;
    std::optional<Agent> agent;
  };

  /// What belongs to one thread.
  struct Hand {
    Cruise::Stretch stretch;  ///< of the last tick, during a cruise
    Traffic traffic;          ///< before that
    std::optional<TrafficMeter> meter;
    std::vector<std::vector<Parcel>> in_flight;  ///< by the ticks until they arrive, from 1
    std::vector<std::size_t> leavers;            ///< whose process is to end
  };

  void step(bool is_read);
  void tick_agents(const Crew::Share& share);
  void count_traffic(std::size_t unit, Hand& hand);
  void deliver_to(const Crew::Share& share);
  void prefetch_messages_for(const Host& host) const;
  void send(Host& host, std::size_t neighbour, const Message& original);
  void post(const LinkShim::Fate& fate, const Route& route, const Message& message);
  std::vector<Parcel>& arriving_in(std::uint64_t ticks, const Route& route);
  void deliver(const Parcel& parcel);
  void read_agents();

  [[nodiscard]] bool is_routine(std::size_t unit) const;
  void try_cruise();
  /// Whoever touches an agent calls this first.
  void land();

  const Plan& plan_;
  Tamper tamper_;
  SimulatorOptions options_;
  std::vector<Host, LargePageAllocator<Host>> hosts_;
  Crew crew_;
  std::deque<Hand> hands_;
  std::vector<const Message*> outboxes_;  ///< of this tick; null for a host that took none
  std::size_t faulty_links_ = 0;
  bool has_lines_ = false;
  std::vector<UnitKey> keys_;
  std::vector<UnitReading> readings_;
  std::uint64_t tick_ = 0;        ///< since the agents started
  std::uint64_t first_tick_ = 0;  ///< the run's tick 0

  Cruise cruise_;
  std::vector<Cruise::Member> members_;
  std::size_t last_obstacle_ = 0;  ///< the unit that last kept the fleet from a cruise
  std::uint64_t next_cruise_tick_ = 0;
  std::uint64_t cruised_ticks_ = 0;
};

}  // namespace merit
