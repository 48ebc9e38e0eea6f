#pragma once

#include <chrono>
#include <condition_variable>
#include <mutex>
#include <optional>
#include <string>
#include <thread>

#include "agent/plant/modbus_link.hpp"
#include "agent/plant/settings.hpp"

namespace merit {

/// Talks to the device on a thread of its own, so that a slow or dead one never delays a tick.
class Plant {
 public:
  struct Reading {
    bool is_available = false;  ///< the device says so, and has answered within its patience
    std::optional<double> load_mw;
    std::string state = "not reached yet";  ///< "ok", or what is wrong
  };

  explicit Plant(PlantSettings settings);
  Plant(const Plant&) = delete;
  Plant& operator=(const Plant&) = delete;
  /// Takes the set-point to its value for a unit that is out, unless the device fails.
  ~Plant();

  /// `setpoint_mw` is nothing while the unit is out of the fleet.
  Reading exchange(std::optional<double> setpoint_mw);

 private:
  using Clock = std::chrono::steady_clock;

  void serve();
  /// Returns true once the register holds what is wanted.
  bool poll(std::optional<double> wanted_mw);

  const PlantSettings settings_;
  // Only the thread uses these.
  std::optional<ModbusLink> link_;
  double written_mw_ = 0;

  std::mutex mutex_;  ///< never held during I/O
  std::condition_variable wake_;
  std::optional<double> setpoint_mw_;
  bool has_been_in_ = false;
  Reading reading_;
  Clock::time_point answered_at_;
  bool is_ending_ = false;
  std::thread thread_;
};

}  // namespace merit
