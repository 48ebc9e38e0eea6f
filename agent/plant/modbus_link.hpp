#pragma once

#include <memory>

#include "agent/plant/settings.hpp"

struct _modbus;  // NOLINT: libmodbus' own name

namespace merit {

/// One connection to a device. Every call blocks, and throws std::runtime_error on any failure.
class ModbusLink {
 public:
  explicit ModbusLink(const PlantSettings& settings);

  double read(const Register& source);
  void write(const Register& target, double mw);

 private:
  std::unique_ptr<_modbus, void (*)(_modbus*)> context_;
};

}  // namespace merit
