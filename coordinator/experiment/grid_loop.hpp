#pragma once

#include <optional>
#include <vector>

#include "coordinator/experiment/fleet.hpp"
#include "coordinator/grid/simulated_grid.hpp"
#include "coordinator/model/record.hpp"

namespace merit {

/// Closes the loop between any fleet and the simulated grid: set-points one way, measurements the
/// other. For a scenario without machines it does nothing until some unit's limits are changed.
class GridLoop {
 public:
  /// Only a deployed fleet can be on a real grid.
  GridLoop(const Scenario& scenario, bool is_deployed);

  void set_limits(std::size_t unit, const LimitChange& limits);
  /// These take the fleet's set-points. With rest(), they are its outputs.
  void rest(const std::vector<UnitState>& states, const std::vector<UnitReading>& readings);
  void step(const std::vector<UnitState>& states, const std::vector<UnitReading>& readings,
            double t_s, double load_mw);
  /// The same as rest(), unless the grid is running already.
  void start(const std::vector<UnitState>& states, const std::vector<UnitReading>& readings) {
    if (grid_ && !has_started_) rest(states, readings);
  }
  /// Shows the grid as the agents report it.
  void adopt(const std::vector<UnitState>& states, const std::vector<UnitReading>& readings);
  /// These count from the next carry().
  void set_lines(const LineChanges& changes, const BusLoads& loads);
  /// Works out the flows on the lines. Call after any of the above, and before meter().
  void carry(double load_mw, const std::vector<UnitState>& states,
             const std::vector<UnitReading>& readings);
  /// Gives each agent its measurement.
  void meter(Fleet& fleet, bool is_settling = false);

  [[nodiscard]] const GridState& state() const { return grid_ ? grid_->state() : none_; }

 private:
  SimulatedGrid& grid();
  void drive(const std::vector<UnitState>& states, const std::vector<UnitReading>& readings);

  const Scenario& scenario_;
  bool is_real_;
  bool has_plants_;
  bool feeds_agents_;
  std::optional<SimulatedGrid> grid_;
  bool has_started_ = false;
  GridState none_;
};

/// The grid of a deployment that is only looked at, with the limits and lines that were asked for.
GridState reported_grid(const Scenario& scenario, const Record& asked, double load_mw,
                        const std::vector<UnitState>& states,
                        const std::vector<UnitReading>& readings);

}  // namespace merit
