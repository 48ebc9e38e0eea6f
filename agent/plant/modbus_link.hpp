#pragma once

#include <atomic>
#include <memory>
#include <string>

#include "agent/plant/device.hpp"

struct _modbus;  // NOLINT: libmodbus' own name

namespace merit {

/// A device over Modbus TCP. It connects when first asked, and again after a silence.
class ModbusLink final : public Device {
 public:
  explicit ModbusLink(PlantSettings settings);

  Register::Words read(const Register& source) override;
  void write(const Register& target, const Register::Words& words) override;
  /// Counts the answers, refusals too. Any thread may ask.
  [[nodiscard]] std::uint64_t answers() const { return answers_; }

 private:
  /// Connects if need be, for one request.
  _modbus* begin();
  /// Takes the result of a request, and throws if that failed.
  void check(int result, const std::string& doing);
  /// Throws for the errno of a request that failed.
  [[noreturn]] void fail(int error, const std::string& doing);

  PlantSettings settings_;
  std::unique_ptr<_modbus, void (*)(_modbus*)> context_;
  std::atomic<std::uint64_t> answers_ = 0;
  std::uint64_t bytes_before_ = 0;  ///< received when the request began
};

}  // namespace merit
