#include "coordinator/view/grid_text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "coordinator/view/digits.hpp"

namespace merit {

std::string grid_text(const Scenario& scenario, const Result& result) {
  constexpr std::size_t kMostBatteriesListed = 10;
  const Digits digits(scenario);
  std::string text;
  if (const auto hz = result.grid.frequency_hz) {
    const FrequencyRange& range = result.frequency;
    text += fmt::format("frequency   {:.4f} Hz", *hz);
    if (!range.is_empty())
      text += fmt::format(" (lowest {:.4f} at {:.2f} s, highest {:.4f})", range.min_hz,
                          range.nadir_s, range.max_hz);
    text += '\n';
  }
  if (!scenario.pmax_profiles.empty()) {
    text += fmt::format("curtailed   {} MW", digits.fixed(result.verdict.curtailed_mw, 3));
    if (result.available_mwh > 0)
      text += fmt::format(", and {:.1f}% of the energy that was available",
                          100 * result.curtailed_mwh / result.available_mwh);
    text += '\n';
  }
  std::size_t listed = 0;
  for (std::size_t unit = 0; unit < result.grid.machines.size(); ++unit) {
    const auto& storage = scenario.units[unit].machine.storage;
    if (!storage || ++listed > kMostBatteriesListed) continue;
    text += fmt::format("charge      {} of {} MWh in unit {}\n",
                        digits.fixed(result.grid.machines[unit].energy_mwh, 3),
                        plain_number(storage->energy_mwh), scenario.units[unit].id);
  }
  return text;
}

std::vector<std::string> remarks_on_grid(const Scenario& scenario, const Result& result) {
  constexpr double kProtectionShare = 0.05;
  std::vector<std::string> remarks;
  if (result.has_started_unsettled)
    remarks.emplace_back(
        "the fleet had not come to rest when the run began, so the start shows in the figures");
  const double nominal_hz = scenario.algorithm.regulation.nominal_hz;
  const FrequencyRange& range = result.frequency;
  // A status has only this moment's.
  const double off_hz =
      std::max({nominal_hz - range.min_hz, range.max_hz - nominal_hz,
                std::abs(result.grid.frequency_hz.value_or(nominal_hz) - nominal_hz)});
  if (!result.grid.is_real && off_hz > kProtectionShare * nominal_hz) {
    remarks.emplace_back(
        "the frequency was more than 5% off, where a real grid would shed load or trip units; the "
        "model does neither");
  }
  const auto deaf = std::count_if(
      result.readings.begin(), result.readings.end(),
      [](const UnitReading& one) { return one.is_running && one.standing && !one.hears_grid(); });
  if (deaf > 0 && scenario.has_machines() && !result.grid.is_real) {
    remarks.push_back(fmt::format(
        "{} of the agents hear no grid, and carry on with the trim{} that "
        "they last knew; "
        "`merit watch` and `merit play` run it",
        deaf,
        scenario.has_lines_or_losses() ? ", limits, lines' prices and losses" : " and the limits"));
  }
  return remarks;
}

}  // namespace merit
