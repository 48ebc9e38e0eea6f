#pragma once

#include <memory>
#include <optional>
#include <string>

#include "agent/plant/plant.hpp"

namespace merit {

/// Couples a unit to its plant: what the plant is told, and whether the unit may be in the fleet.
class Coupling {
 public:
  enum class Intent : std::uint8_t {
    run,
    stand_down,  ///< the unit is to leave, or has left
    abandon,     ///< the unit acts as if its process were dead, and so cannot write
  };

  Coupling(std::unique_ptr<Plant> plant, bool holds_when_out);

  /// Call once a tick. `setpoint_mw` is nothing while the unit is out of the fleet.
  void exchange(Intent intent, std::optional<double> setpoint_mw);

  [[nodiscard]] const PlantReport& report() const { return report_; }
  /// The device is on its way to zero. Its unit stays in the fleet meanwhile, at the measured
  /// output, so that the others take over no faster than it falls.
  [[nodiscard]] bool is_ramping_down() const {
    return order_.kind == PlantOrder::Kind::stop && !report_.is_stopped && !report_.is_stuck;
  }
  /// Whether the process, if it ended now, would leave a device on that was not meant to stay on.
  [[nodiscard]] bool leaves_it_running() const { return !holds_when_out_ && !report_.is_stopped; }
  /// For the log's last line.
  [[nodiscard]] std::string farewell() const;

 private:
  std::unique_ptr<Plant> plant_;
  bool holds_when_out_;
  bool has_driven_ = false;  ///< until then, the generator is not ours to stop
  PlantOrder order_;
  PlantReport report_;
};

}  // namespace merit
