#pragma once

#include <cstdint>
#include <optional>

#include "agent/wire/control.hpp"

namespace merit {

/// Makes one Measurement of what a unit's plant reports and what a coordinator's grid sends.
class Meters {
 public:
  /// A grid that is silent for `patience_ticks` has gone away.
  explicit Meters(std::uint64_t patience_ticks) : patience_ticks_(patience_ticks) {}

  void take(const order::Measure& order);
  /// Call once a tick. `plant` may be null. Nothing if the unit has never had a meter.
  std::optional<Measurement> read(const PlantReport* plant);
  /// The last from a grid.
  [[nodiscard]] const std::optional<order::Measure>& heard() const { return heard_; }

 private:
  std::uint64_t patience_ticks_;
  std::uint64_t silent_ticks_ = 0;
  std::optional<order::Measure> heard_;
};

}  // namespace merit
