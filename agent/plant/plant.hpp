#pragma once

#include <memory>

#include "agent/model/plant_report.hpp"
#include "agent/model/settings.hpp"
#include "agent/plant/settings.hpp"

namespace merit {

/// A real generator. What it reports reaches the agent as a Measurement.
class Plant {
 public:
  Plant() = default;
  Plant(const Plant&) = delete;
  Plant& operator=(const Plant&) = delete;
  virtual ~Plant() = default;

  /// Leaves the newest order, and takes the newest report. It never blocks.
  virtual PlantReport exchange(const PlantOrder& order) = 0;
};

/// Polls the device on a thread of its own, so that a slow or dead one never delays a tick.
std::unique_ptr<Plant> modbus_plant(PlantSettings settings, Interval limits_mw,
                                    OnSilence on_silence, Governing governing);

}  // namespace merit
