#pragma once

#include <merit/law.h>

#include <array>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "agent/model/settings.hpp"

namespace merit {

/// Where and why a law gave up.
struct LawFault {
  std::string file;  ///< empty for the law's own
  int line = 0;
  std::string cause;
};

/// A unit as merit/law.h shows it to a law.
class PluginUnit : private merit_unit {
 public:
  explicit PluginUnit(const AgentSettings& settings);
  PluginUnit(const PluginUnit&) = delete;
  PluginUnit& operator=(const PluginUnit&) = delete;

  [[nodiscard]] const merit_unit* view() const { return this; }
  [[nodiscard]] const Generator& generator() const { return generator_; }
  [[nodiscard]] const LawChoice& choice() const { return *choice_; }
  void set_limits(Interval limits_mw);
  /// What the law has passed to `fail`.
  [[nodiscard]] const std::optional<LawFault>& fault() const { return fault_; }

 private:
  static const PluginUnit& of(const merit_unit* unit) {
    return static_cast<const PluginUnit&>(*unit);
  }

  std::shared_ptr<const LawChoice> choice_;
  std::string id_;
  Generator generator_;
  std::vector<merit_parameter> parameters_;
  std::array<double, 3> quadratic_{};
  mutable std::optional<LawFault> fault_;
};

}  // namespace merit
