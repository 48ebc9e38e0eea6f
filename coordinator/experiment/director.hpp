#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "coordinator/analysis/plan.hpp"
#include "coordinator/experiment/fleet.hpp"
#include "coordinator/experiment/network_state.hpp"
#include "coordinator/model/scenario.hpp"

namespace merit {

/// Turns events and the load into orders to a fleet, and keeps the truth that they make: which
/// units run, and how large the load is. It never tells an agent that another has crashed.
class Director {
 public:
  Director(const Scenario& scenario, const Plan& plan, Fleet& fleet);

  void apply(const Event& event);
  /// Ends the pauses that are over.
  void wake(std::uint64_t tick);
  /// Tells the agents their loads.
  void meter(std::uint64_t tick);
  /// Returns an event for each unit that stopped or started without being told to.
  std::vector<Event> notice_surprises(const std::vector<UnitReading>& readings, std::uint64_t tick);

  [[nodiscard]] const std::vector<UnitState>& states() const { return states_; }
  [[nodiscard]] double load_mw_at(std::uint64_t tick) const;
  [[nodiscard]] const NetworkState& network() const { return network_; }
  [[nodiscard]] bool has_paused_units() const { return paused_ > 0; }

 private:
  void set_state(std::size_t unit, UnitState state);

  const Scenario& scenario_;
  Fleet& fleet_;
  NetworkState network_;
  std::vector<std::optional<double>> shares_;
  std::vector<std::size_t> owners_;
  std::vector<UnitState> states_;
  std::vector<bool> was_running_;
  std::vector<std::uint64_t> wake_tick_;
  std::size_t paused_ = 0;
  double base_mw_;
  std::optional<double> metered_mw_;
};

}  // namespace merit
