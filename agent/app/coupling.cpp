#include "agent/app/coupling.hpp"

#include <fmt/core.h>

#include <utility>

#include "agent/app/log.hpp"
#include "agent/wire/last_words.hpp"

namespace merit {

Coupling::Coupling(std::unique_ptr<Plant> plant, bool holds_when_out)
    : plant_(std::move(plant)), holds_when_out_(holds_when_out) {}

void Coupling::exchange(Intent intent, std::optional<double> setpoint_mw) {
  const bool is_unavailable = !report_.is_present && report_.condition != PlantCondition::silent;
  const bool is_out = intent == Intent::stand_down || (intent == Intent::run && is_unavailable);
  order_ = {};
  if (is_out && has_driven_ && !holds_when_out_) {
    order_.kind = PlantOrder::Kind::stop;
  } else if (intent == Intent::run && setpoint_mw && report_.is_present) {
    order_ = {PlantOrder::Kind::follow, *setpoint_mw};
    has_driven_ = true;
  }
  const PlantReport before = std::exchange(report_, plant_->exchange(order_));
  // The state has figures in it, which may change at every poll.
  if (before.condition == report_.condition) return;
  (report_.condition == PlantCondition::ok ? log_info : log_warning)("plant: " + report_.state);
}

std::string Coupling::farewell() const {
  if (report_.is_stopped) return std::string(kPlantStoppedWords);
  const std::string output = report_.measured_mw
                                 ? fmt::format("last measured at {:g} MW", *report_.measured_mw)
                                 : "never measured";
  if (holds_when_out_) return fmt::format("{}, {}", kPlantHeldWords, output);
  const bool has_fault =
      report_.condition != PlantCondition::ok && report_.condition != PlantCondition::unavailable;
  const std::string_view cause =
      has_driven_ ? "its output does not fall" : "this agent has not been driving it";
  return fmt::format("{}, {}: {}", kPlantLeftWords, output, has_fault ? report_.state : cause);
}

}  // namespace merit
