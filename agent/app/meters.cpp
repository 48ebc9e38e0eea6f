#include "agent/app/meters.hpp"

#include "agent/app/log.hpp"

namespace merit {

void Meters::take(const order::Measure& order) {
  if (heard_ && order.grid < heard_->grid) return;
  if (!heard_ || heard_->grid == 0) log_info("the simulated grid is attached");
  heard_ = order;
  silent_ticks_ = 0;
}

std::optional<Measurement> Meters::read(const PlantReport* plant) {
  if (heard_ && heard_->grid != 0 && ++silent_ticks_ > patience_ticks_) {
    log_warning("the simulated grid has gone away, so the unit keeps its last trim and limits");
    Measurement& last = heard_->measurement;
    // With no meter, a line's price stands still.
    for (LineReading& line : last.lines) line.meter.reset();
    heard_ = {{.available_mw = last.available_mw,
               .energy_mwh = last.energy_mwh,
               .losses = last.losses,
               .lines = last.lines}};
  }
  if (!heard_ && plant == nullptr) return std::nullopt;
  Measurement measurement = heard_ ? heard_->measurement : Measurement{};
  measurement.age_ticks = static_cast<std::uint32_t>(silent_ticks_);
  if (plant == nullptr) return measurement;
  // A real generator cannot be made to jump.
  measurement.is_settling = false;
  measurement.is_of_plant = true;
  measurement.reach_mw = plant->reach_mw;
  measurement.output_mw = plant->is_stale ? std::nullopt : plant->measured_mw;
  if (plant->frequency_hz) measurement.frequency_hz = plant->frequency_hz;
  return measurement;
}

}  // namespace merit
