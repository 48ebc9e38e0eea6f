#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "agent/core/agent.hpp"
#include "coordinator/analysis/plan.hpp"
#include "coordinator/experiment/fleet.hpp"

namespace merit {

/// The agents' own core in virtual time. With no delay it runs in lock-step: each step uses
/// what the neighbours sent in the tick before.
class SimulatedFleet final : public Fleet {
 public:
  /// Changes a message on its way. Tests plant bugs with it.
  using Tamper = std::function<void(Message&)>;

  explicit SimulatedFleet(const Plan& plan, Tamper tamper = {});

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
  [[nodiscard]] bool is_real_time() const override { return false; }

 private:
  /// Where a host's messages to one neighbour go.
  struct Route {
    std::size_t to = 0;
    std::size_t place_there = 0;
  };

  struct Parcel {
    Parcel(const Route& way, const Message& content) : route(way), message(content) {}
    explicit Parcel(const Route& way) : route(way), is_hang_up(true) {}

    Route route;
    bool is_hang_up = false;  ///< word that the connection has closed, in place of a message
    Message message;
  };

  struct Host {
    std::optional<Agent> agent;
    std::vector<Route> routes;
    std::vector<LinkShim> shims;  ///< empty until a fault is set
    std::vector<Parcel> backlog;  ///< what its sockets kept while it was paused
    std::uint64_t incarnation = 1;
    bool is_paused = false;
    double clock_rate = 1;
    double ticks_owed = 0;
    LimitChange limits;
  };

  void step();
  void prefetch_messages_for(const Host& host) const;
  void send(Host& host, std::size_t neighbour, const Message& original);
  void post(const LinkShim::Fate& fate, const Route& route, const Message& message);
  std::vector<Parcel>& arriving_in(std::uint64_t ticks);
  void deliver(const Parcel& parcel);
  void read_agents();

  const Plan& plan_;
  Tamper tamper_;
  std::vector<Host> hosts_;
  std::vector<const Message*> outboxes_;  ///< of this tick; null for a host that took none
  bool has_faults_ = false;
  bool has_lines_ = false;
  std::vector<UnitKey> keys_;
  std::vector<UnitReading> readings_;
  std::vector<std::vector<Parcel>> in_flight_;  ///< by the ticks until they arrive, from 1
  std::uint64_t tick_ = 0;
};

}  // namespace merit
