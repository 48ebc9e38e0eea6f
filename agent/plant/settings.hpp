#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "agent/net/address.hpp"

namespace merit {

enum class ModbusTable : std::uint8_t { holding, input, coil, discrete };
enum class RegisterType : std::uint8_t { uint16, int16, uint32, int32, float32, float64 };

/// Where a device keeps one value, and how.
struct Register {
  ModbusTable table = ModbusTable::holding;
  std::uint16_t address = 0;  ///< from 0, as on the wire
  RegisterType type = RegisterType::float32;
  bool has_high_word_first = true;
  double scale = 1;  ///< MW for each count

  using Words = std::array<std::uint16_t, 4>;
  [[nodiscard]] int width() const;
  /// A value that the type cannot hold becomes the nearest that it can.
  [[nodiscard]] Words encode(double mw) const;
  [[nodiscard]] double decode(Words words) const;
};

/// A generator's controller, reached over Modbus TCP.
struct PlantSettings {
  Address address;
  int device = 1;
  double period_s = 0.1;
  double timeout_s = 1;
  double patience_s = 5;  ///< out of reach for this long, the unit leaves the fleet
  std::optional<double> ramp_mw_per_s;
  bool holds_when_out = false;  ///< else the set-point goes to zero when the unit is out
  Register setpoint;
  std::optional<Register> load;
  std::optional<Register> available;
};

}  // namespace merit
