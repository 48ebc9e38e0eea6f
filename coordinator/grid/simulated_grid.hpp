#pragma once

#include <vector>

#include "agent/model/measurement.hpp"
#include "coordinator/grid/grid_state.hpp"
#include "coordinator/grid/simulated_lines.hpp"
#include "coordinator/model/scenario.hpp"

namespace merit {

/// The machines of a fleet and their one frequency, in the symbols of docs/grid.md. It is physics
/// alone: it takes set-points, and gives each unit what a meter there would read.
class SimulatedGrid {
 public:
  /// On a real grid, it works out no frequency.
  SimulatedGrid(const Scenario& scenario, bool is_real);

  /// These two stand until they are called again. A plant's `measured_mw` replaces the model.
  void drive(std::size_t unit, bool is_on, double setpoint_mw, double measured_mw = NAN) {
    state_.machines[unit].setpoint_mw = is_on ? setpoint_mw : 0;
    Rotor& rotor = rotors_[unit];
    rotor.is_closing = is_on && !rotor.is_on;
    rotor.is_on = is_on;
    rotor.measured_mw = measured_mw;
  }
  void set_limits(std::size_t unit, const LimitChange& change);

  /// Every output is its set-point, at the nominal frequency.
  void rest();
  /// Takes one tick, to `t_s`. `load_mw` is at the nominal frequency, and without losses.
  void step(double t_s, double load_mw);
  /// Takes over from what another grid last told the unit.
  void adopt(std::size_t unit, const Measurement& measured);
  void set_frequency(std::optional<double> hz) { state_.frequency_hz = hz; }

  /// Null unless the lines' limits are kept.
  [[nodiscard]] SimulatedLines* lines() { return lines_ ? &*lines_ : nullptr; }
  /// Works out the flows, once the outputs of a tick stand.
  void carry(double load_mw) {
    if (lines_) lines_->carry(load_mw, state_);
  }

  /// One for each unit. They stand until the next call.
  const std::vector<Measurement>& read_meters();
  [[nodiscard]] const GridState& state() const { return state_; }

 private:
  struct Rotor {
    double inertia_mw_s_per_hz = 0;  ///< 2·H·Pmax/f₀
    double droop_mw_per_hz = 0;      ///< Pmax/(R·f₀)
    double quick_share = 1;   ///< of a move of the valve that shows within a tick: F, and a little
    double reheat_share = 1;  ///< of the way to the output that x goes in a tick
    Interval moves_mw{-INFINITY, INFINITY};   ///< in a tick
    Interval asked_mw;                        ///< its limits, by events
    Interval bounds_mw{-INFINITY, INFINITY};  ///< by the weather and its charge
    double paced_mw = 0;                      ///< its set-point, within its rates
    double x_mw = 0;
    double measured_mw = NAN;
    bool is_on = false;
    bool is_closing = false;  ///< its breaker, at this tick
    bool has_losses = false;
  };

  struct Weather {
    std::size_t unit = 0;
    const Profile* profile = nullptr;
    double last_mw = NAN;
  };

  void follow_weather(double t_s);
  void work_out_limits(std::size_t unit);
  void place(std::size_t unit, double output_mw);
  [[nodiscard]] double next_output_mw(Rotor& rotor, const MachineState& machine,
                                      double delta_hz) const;
  void swing(double load_mw);
  void charge_batteries();
  void read_network_meters();

  const Scenario& scenario_;
  double nominal_hz_;
  bool has_dynamics_;
  bool are_governors_ramped_;
  GridState state_;
  std::vector<Rotor> rotors_;
  std::vector<Measurement> meters_;
  std::vector<Weather> weather_;
  std::vector<std::size_t> batteries_;
  std::optional<SimulatedLines> lines_;
};

/// The longest tick with which the model keeps its accuracy; 0 if nothing has inertia.
double longest_grid_tick_s(const Scenario& scenario);

}  // namespace merit
