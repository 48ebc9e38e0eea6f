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
  double scale = 1;  ///< MW, or Hz, for each count

  using Words = std::array<std::uint16_t, 4>;
  [[nodiscard]] bool is_bit() const {
    return table == ModbusTable::coil || table == ModbusTable::discrete;
  }
  [[nodiscard]] int width() const;
  /// The step between two values; 0 for floating point.
  [[nodiscard]] double resolution_mw() const;
  /// A value that the type cannot hold becomes the nearest that it can.
  [[nodiscard]] Words encode(double mw) const;
  [[nodiscard]] double decode(Words words) const;
  /// The lowest signed value, the highest unsigned one, NaN or an infinity.
  [[nodiscard]] bool means_no_value(const Words& words) const;
  [[nodiscard]] bool overlaps(const Register& other) const;
};

// Modbus function codes.
inline constexpr int kWriteOneRegister = 6;
inline constexpr int kWriteManyRegisters = 16;

/// What a device's own governor does, which is no fault of the device.
struct Governing {
  double nominal_hz = 60;
  double droop = 1;
};

/// A generator's controller, reached over Modbus TCP.
struct PlantSettings {
  Address address;
  int device = 1;
  double period_s = 0.1;
  double timeout_s = 1;
  double patience_s = 5;  ///< for a device that is silent, lags, or does not stop
  std::optional<double> ramp_mw_per_s;
  bool holds_when_out = false;  ///< else the set-point goes to zero when the unit is out
  Register setpoint;
  std::optional<Register> load;
  std::optional<Register> available;
  std::optional<Register> output;
  std::optional<Register> frequency;
  bool reads_back = true;             ///< without `output`, the set-point register stands in for it
  std::optional<int> write_function;  ///< by default 16, or 6 if the device knows only that
  std::optional<double> tolerance_mw;  ///< how far output may be from the set-point
  std::optional<double> max_load_mw;   ///< a larger reading is a bad one

  /// A register that two units would fight over, or whose power they would count twice.
  [[nodiscard]] std::optional<std::uint16_t> clash_with(const PlantSettings& other) const;
};

}  // namespace merit
