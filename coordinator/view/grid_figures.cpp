#include "coordinator/view/grid_figures.hpp"

#include <algorithm>
#include <cmath>

#include "coordinator/view/line_figures.hpp"

namespace merit {
namespace {

/// A line of one machine's value, with a gap while its unit is out.
GridPlot::Line machine_line(std::string name, std::size_t unit,
                            const std::function<double(const MachineState&)>& of) {
  return {std::move(name), [=](const TraceRow& row) {
            return std::isnan(row.p_mw[unit]) ? NAN : of(row.machines[unit]);
          }};
}

}  // namespace

std::vector<GridPlot> grid_plots(const Scenario& scenario, const std::vector<std::size_t>& plotted,
                                 bool has_frequency, const std::vector<std::size_t>& lines) {
  std::vector<GridPlot> plots = line_plots(scenario, lines);
  if (has_frequency) {
    const double nominal_hz = scenario.algorithm.regulation.nominal_hz;
    plots.push_back({"frequency",
                     "Frequency",
                     "frequency (Hz)",
                     {{"frequency", [](const TraceRow& row) { return row.frequency_hz; }},
                      {"nominal", [=](const TraceRow& /*row*/) { return nominal_hz; }, true}}});
  }
  if (scenario.starts_at_rest() || has_frequency) {
    plots.push_back({"setpoints",
                     "Set-points against output",
                     "power (MW)",
                     {{"output", [](const TraceRow& row) { return row.verdict.generation_mw; }},
                      {"set-points", [](const TraceRow& row) { return row.verdict.commanded_mw; }},
                      {"load", [](const TraceRow& row) { return row.verdict.load_mw; }, true}}});
  }
  GridPlot governors{"governors", "Output less set-point of each unit", "output − set-point (MW)"};
  GridPlot charge{"charge", "State of charge", "charge (% of capacity)"};
  for (const std::size_t unit : plotted) {
    governors.lines.push_back(
        machine_line(scenario.units[unit].id, unit,
                     [](const MachineState& one) { return one.output_mw - one.setpoint_mw; }));
  }
  for (std::size_t unit = 0; unit < scenario.units.size() && charge.lines.size() < plotted.size();
       ++unit) {
    const auto& storage = scenario.units[unit].machine.storage;
    if (!storage) continue;
    charge.lines.push_back(
        {scenario.units[unit].id, [unit, mwh = storage->energy_mwh](const TraceRow& row) {
           return 100 * row.machines[unit].energy_mwh / mwh;
         }});
  }
  if (has_frequency) plots.push_back(std::move(governors));
  if (!scenario.pmax_profiles.empty()) {
    plots.push_back(
        {"curtailment",
         "Curtailment",
         "power (MW)",
         {{"used",
           [](const TraceRow& row) { return row.verdict.available_mw - row.verdict.curtailed_mw; }},
          {"curtailed", [](const TraceRow& row) { return row.verdict.curtailed_mw; }},
          {"available", [](const TraceRow& row) { return row.verdict.available_mw; }, true}}});
  }
  if (!charge.lines.empty()) plots.push_back(std::move(charge));
  return plots;
}

std::vector<const TraceRow*> machine_rows(const std::vector<TraceRow>& rows, std::size_t most) {
  std::vector<const TraceRow*> all;
  for (const TraceRow& row : rows) {
    if (!row.machines.empty()) all.push_back(&row);
  }
  const auto [lowest, highest] =
      std::minmax_element(all.begin(), all.end(), [](const TraceRow* one, const TraceRow* other) {
        return one->frequency_hz < other->frequency_hz;
      });
  const std::size_t stride = 1 + all.size() / most;
  std::vector<const TraceRow*> kept;
  for (std::size_t i = 0; i < all.size(); ++i) {
    if (i % stride == 0 || i + 1 == all.size() || all[i] == *lowest || all[i] == *highest)
      kept.push_back(all[i]);
  }
  return kept;
}

}  // namespace merit
