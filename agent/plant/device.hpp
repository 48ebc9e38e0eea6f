#pragma once

#include <stdexcept>

#include "agent/plant/settings.hpp"

namespace merit {

/// The device gave no whole answer.
class DeviceSilence : public std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// The device answered, and said no.
class DeviceRefusal : public std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// A device's registers. Every call blocks, and throws one of the two above on failure.
class Device {
 public:
  Device() = default;
  Device(const Device&) = delete;
  Device& operator=(const Device&) = delete;
  virtual ~Device() = default;

  /// A coil or a discrete input comes as one word.
  virtual Register::Words read(const Register& source) = 0;
  virtual void write(const Register& target, const Register::Words& words) = 0;
};

}  // namespace merit
