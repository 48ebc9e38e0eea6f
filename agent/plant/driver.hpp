#pragma once

#include <functional>
#include <optional>
#include <string>

#include "agent/model/plant_report.hpp"
#include "agent/plant/device.hpp"

namespace merit {

/// The rules for driving one device: what to write, which readings to believe, and what the
/// device can be counted on for. It has no thread or clock of its own.
class Driver {
 public:
  Driver(const PlantSettings& settings, Interval limits_mw, Device& device,
         std::function<double()> now_s, Governing governing = {});

  /// Reads the device, writes to it if `order` calls for that, and measures its output.
  const PlantReport& poll(const PlantOrder& order);

 private:
  /// A set-point that the device did not follow.
  struct Shortcoming {
    PlantCondition kind = PlantCondition::lagging;
    double asked_mw = 0;
  };

  void note(PlantCondition condition, std::string state);
  std::optional<double> read_good(const Register& source, std::string_view what, double most);
  void read_inputs();
  void read_frequency();
  void find_ramp_base();
  [[nodiscard]] double target_for(const PlantOrder& order) const;
  void write_toward(double target_mw);
  void measure();
  void watch_for_lag(double target_mw);
  void follow_stop(const PlantOrder& order);
  [[nodiscard]] std::optional<Interval> reach_for(const PlantOrder& order) const;

  const PlantSettings& settings_;
  Interval limits_mw_;
  double tolerance_mw_;
  Device& device_;
  std::function<double()> now_s_;
  Governing governing_;

  PlantReport report_;
  double governed_mw_ = 0;  ///< by which its governor may have moved its output of late
  std::optional<bool> is_available_;
  /// Where the next step of the ramp starts, finer than the register can hold it.
  std::optional<double> base_mw_;
  bool was_overwritten_ = false;  ///< since the last poll
  std::optional<double> written_at_s_;
  std::optional<double> behind_since_s_;
  double behind_at_mw_ = 0;  ///< the output then
  std::optional<Shortcoming> shortcoming_;
  std::optional<double> nearest_stop_mw_;  ///< since it was told to stop
  double progress_at_s_ = 0;
};

/// Makes `report` that of a device that has stopped answering: it produces what it last did.
void mark_silent(PlantReport& report, std::string state);

}  // namespace merit
