#include "agent/model/machine.hpp"

#include <algorithm>
#include <cmath>

namespace merit {

Interval Storage::room_mw_s(double stored_mwh) const {
  const double seconds = kSecondsInHour / speedup;
  return {-std::max(energy_mwh - stored_mwh, 0.0) / efficiency * seconds,
          std::max(stored_mwh, 0.0) * efficiency * seconds};
}

double Storage::gain_mwh(double output_mw, double seconds) const {
  const double drawn_mw = output_mw > 0 ? output_mw / efficiency : output_mw * efficiency;
  return -drawn_mw * seconds * speedup / kSecondsInHour;
}

Turbine Turbine::or_else(const Turbine& other) const {
  return {inertia_s ? inertia_s : other.inertia_s, droop ? droop : other.droop,
          reheat_s ? reheat_s : other.reheat_s,
          high_pressure ? high_pressure : other.high_pressure};
}

Interval LimitChange::over(Interval own_mw) const {
  const double low_mw = pmin_mw.value_or(own_mw.low);
  const double high_mw = pmax_mw.value_or(own_mw.high);
  return {std::min(low_mw, high_mw), high_mw};
}

double default_horizon_s(double tick_s) {
  constexpr double kLeastSeconds = 2;
  constexpr double kLeastTicks = 200;
  return std::max(kLeastSeconds, kLeastTicks * tick_s);
}

Interval supply_bounds_mw(const Machine& machine, std::optional<double> available_mw,
                          std::optional<double> stored_mwh, double tick_s) {
  Interval bounds_mw{-INFINITY, available_mw.value_or(INFINITY)};
  if (!machine.storage) return bounds_mw;
  const Interval room =
      machine.storage->room_mw_s(stored_mwh.value_or(machine.storage->initial_mwh));
  const Interval rates = machine.ramp ? machine.ramp->moves_mw(1) : Interval{-INFINITY, INFINITY};
  const auto taper_mw = [&](double room_mw_s, double mw_per_s) {
    if (room_mw_s == 0) return 0.0;
    return std::min(room_mw_s / default_horizon_s(tick_s), std::sqrt(mw_per_s * room_mw_s));
  };
  return {0 - taper_mw(-room.low, rates.high),
          std::min(bounds_mw.high, taper_mw(room.high, -rates.low))};
}

}  // namespace merit
