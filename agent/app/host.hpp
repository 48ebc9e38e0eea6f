#pragma once

#include <optional>
#include <string>
#include <vector>

#include "agent/app/coupling.hpp"
#include "agent/app/diarist.hpp"
#include "agent/app/lateness.hpp"
#include "agent/app/meters.hpp"
#include "agent/app/outlet.hpp"
#include "agent/app/subscribers.hpp"
#include "agent/config/agent_config.hpp"
#include "agent/core/agent.hpp"
#include "agent/net/sockets.hpp"
#include "agent/wire/codec.hpp"

namespace merit {

/// Runs the core in a process: each tick it drains the socket, steps and sends.
class Host {
 public:
  /// With `await_s`, a dormant agent joins by itself if it gets no order for that long.
  Host(AgentConfig config, Mode mode, std::optional<double> await_s);

  /// Returns the seconds until the next tick, or nothing once the agent has left.
  std::optional<double> tick(double lateness_s);
  /// Starts a clean leave, after which the process ends.
  void leave();
  [[nodiscard]] bool is_watched() const { return !subscribers_.empty(); }
  [[nodiscard]] bool leaves_plant_running() const { return plant_ && plant_->leaves_it_running(); }

 private:
  [[nodiscard]] double tick_period_s() const {
    return config_.settings.algorithm.tick_s / clock_rate_;
  }
  void add_outlet(std::size_t neighbour);
  void take(const Listener::Frame& frame);
  void take_peer_message(const PeerMessage& peer, const Listener::Frame& frame);
  [[nodiscard]] bool is_closure_check_due() const;
  void schedule_hang_ups();
  void deliver_hang_ups();
  void reject(std::string_view public_key, std::string_view cause);
  void fall_dormant();
  /// Returns whether the unit is to be in the fleet, by its orders and by its plant.
  bool follow_plant();
  void join();
  void step();
  /// Returns whether the law has failed.
  bool follow_law();
  [[nodiscard]] std::string why_terms_differ(const PeerMessage& peer) const;
  [[nodiscard]] std::optional<std::size_t> find_neighbour(UnitKey key) const;
  [[nodiscard]] StandingOrders standing_orders() const;
  [[nodiscard]] Telemetry report(bool with_links) const;

  // Each returns why it refused, or an empty text. They are in host_commands.cpp.
  void take_command(const Command& command, std::string_view route);
  std::string obey(const order::Subscribe& order, std::string_view route);
  std::string obey(const order::SetMode& order);
  std::string obey(const order::SetLoad& order);
  std::string obey(const order::Leave& order);
  std::string obey(const order::Crash& order);
  std::string obey(const order::DeclareTripped& order);
  std::string obey(const order::SetFaults& order);
  std::string obey(const order::SetClockRate& order);
  std::string obey(const order::AddNeighbour& order);
  std::string obey(const order::Measure& order);
  std::string obey(const order::SetLimits& order);

  struct Peer {
    UnitKey key;
    std::uint64_t terms;  ///< that its messages must carry
    Outlet outlet;
    int connection = -1;                        ///< that its newest message came by
    std::uint64_t heard_tick = 0;               ///< at which that message was taken
    std::optional<std::uint64_t> hang_up_tick;  ///< at which to tell the core that it closed
  };

  AgentConfig config_;
  Network network_;
  Listener listener_;
  Codec codec_;
  std::vector<Peer> peers_;
  Subscribers subscribers_;
  Diarist diarist_;
  std::optional<Coupling> plant_;
  Meters meters_;
  LimitChange limits_;
  std::uint64_t settings_digest_;

  std::optional<Agent> agent_;  ///< none while dormant
  Mode mode_;  ///< as ordered; an unavailable plant keeps the unit out whatever this says
  std::optional<Clock::time_point> awaits_orders_until_;
  std::vector<UnitKey> tripped_;  ///< as declared while this unit awaited its orders
  std::string law_failure_;       ///< keeps the unit out, until it is ordered out and in again
  bool has_crashed_ = false;
  std::uint64_t incarnation_ = 0;
  bool is_ending_ = false;
  double clock_rate_ = 1;
  Counters counters_;
  std::uint64_t refusals_counted_ = 0;
  Lateness lateness_;
};

}  // namespace merit
