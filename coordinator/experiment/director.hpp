#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "coordinator/analysis/plan.hpp"
#include "coordinator/experiment/fleet.hpp"
#include "coordinator/experiment/network_state.hpp"
#include "coordinator/model/bus_loads.hpp"
#include "coordinator/model/scenario.hpp"

namespace merit {

enum class Metering : std::uint8_t {
  by_scenario,  ///< the scenario says what the load is, all the time
  by_hand,      ///< the load is what the agents report, until an event sets it
};

/// Turns events and the load into orders to a fleet, and keeps the truth that they make: which
/// units run, and how large the load is. It never tells an agent that another has crashed.
class Director {
 public:
  Director(const Scenario& scenario, const Plan& plan, Fleet& fleet, Metering metering);

  void apply(const Event& event);
  /// Ends the pauses that are over.
  void wake(std::uint64_t tick);
  /// Tells the agents their loads.
  void meter(std::uint64_t tick);
  /// Returns an event for each unit that stopped or started without being told to.
  std::vector<Event> notice_surprises(const std::vector<UnitReading>& readings, std::uint64_t tick);

  [[nodiscard]] const std::vector<UnitState>& states() const { return states_; }
  [[nodiscard]] double load_mw_at(std::uint64_t tick) const;
  [[nodiscard]] LimitChange limits(std::size_t unit) const { return asked_.limits(unit); }
  [[nodiscard]] const LineChanges& lines() const { return asked_.lines(); }
  [[nodiscard]] bool would_split_grid(const Event& event) const;
  [[nodiscard]] const BusLoads& bus_loads() const { return true_buses_; }
  [[nodiscard]] const NetworkState& network() const { return network_; }
  [[nodiscard]] bool has_paused_units() const { return paused_ > 0; }

 private:
  [[nodiscard]] std::optional<double> starting_load_mw(std::size_t unit, std::uint64_t tick) const;
  void set_state(std::size_t unit, UnitState state);
  /// The total as agents are to know it.
  [[nodiscard]] double told_mw_at(std::uint64_t tick) const;
  void change_load(const Event& event);

  const Scenario& scenario_;
  Fleet& fleet_;
  NetworkState network_;
  std::vector<std::optional<double>> shares_;
  std::vector<std::size_t> owners_;
  std::vector<UnitState> states_;
  std::vector<UnitState> seen_;                          ///< as the last readings had them
  std::vector<std::optional<std::uint64_t>> wake_tick_;  ///< of the units that an event paused
  std::vector<std::uint64_t> doubt_tick_;  ///< by which an event should have shown in the readings
  std::size_t paused_ = 0;
  Metering metering_;
  unsigned ticks_left_to_meter_ = 0;  ///< of a load that was set by hand
  double base_mw_;
  BusLoads buses_;  ///< as agents are told them
  BusLoads true_buses_;
  StandingFaults asked_;  ///< only its limits and lines
  std::optional<double> metered_mw_;
};

}  // namespace merit
