#include "coordinator/view/terminal.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace merit {
namespace {

constexpr std::size_t kMostListed = 60;

std::string seconds_text(std::optional<double> seconds) {
  return seconds ? fmt::format("{:.2f} s", *seconds) : "-";
}

std::string ticks_text(std::optional<std::uint64_t> ticks, double tick_s) {
  return ticks
             ? fmt::format("after {} ticks ({:g} s)", *ticks, static_cast<double>(*ticks) * tick_s)
             : "not reached";
}

std::string more_text(std::size_t count) {
  return count > kMostListed
             ? fmt::format("... and {} more, which --json lists\n", count - kMostListed)
             : "";
}

/// Keeps a tiny negative number from showing as -0.000.
double tidy(double mw) {
  return std::abs(mw) < 5e-4 ? 0 : mw;
}

std::string unit_table(const Scenario& scenario, const Result& result, bool is_real_time) {
  const std::size_t listed = std::min(scenario.units.size(), kMostListed);
  std::size_t width = 4;
  for (std::size_t unit = 0; unit < listed; ++unit)
    width = std::max(width, scenario.units[unit].id.size());
  std::string text =
      fmt::format("{:<{}}  {:<7} {:>11} {:>11} {:>9} {:>9}{}\n", "unit", width, "state", "MW",
                  "optimal MW", "Pmin", "Pmax", is_real_time ? "  late ticks" : "");
  for (std::size_t unit = 0; unit < listed; ++unit) {
    const UnitReading& reading = result.readings[unit];
    const Interval limits = scenario.units[unit].generator.limits_mw();
    const auto optimal_mw = result.optimal_mw[unit];
    text += fmt::format("{:<{}}  {:<7} {:>11} {:>11} {:>9g} {:>9g}", scenario.units[unit].id, width,
                        name_of(result.states[unit]),
                        optimal_mw ? fmt::format("{:.3f}", tidy(reading.status.setpoint_mw)) : "-",
                        optimal_mw ? fmt::format("{:.3f}", tidy(*optimal_mw)) : "-", limits.low,
                        limits.high);
    if (is_real_time) text += fmt::format("{:>12}", reading.counters.late_ticks);
    if (!reading.plant.empty()) text += "  plant: " + reading.plant;
    text += '\n';
  }
  return text + more_text(scenario.units.size());
}

std::string event_table(const Scenario& scenario, const Result& result) {
  if (result.events.empty()) return {};
  std::string text = fmt::format("{:>9}  {:<36} {:>9} {:>10} {:>9} {:>12}\n", "at", "event",
                                 "detected", "recovered", "peak MW", "unserved MWh");
  for (std::size_t i = 0; i < std::min(result.events.size(), kMostListed); ++i) {
    const EventOutcome& outcome = result.events[i];
    text += fmt::format("{:>9}  {:<36} {:>9} {:>10} {:>9.1f} {:>12.4f}\n",
                        seconds_text(outcome.event.at_s), scenario.describe(outcome.event),
                        seconds_text(outcome.detect_s), seconds_text(outcome.recover_s),
                        outcome.peak_imbalance_mw, outcome.energy_not_served_mwh);
  }
  return text + more_text(result.events.size()) + '\n';
}

}  // namespace

std::string describe_gains(const Algorithm& algorithm) {
  const Gains& gains = algorithm.gains;
  std::string_view kind = algorithm.mode == GainMode::automatic ? "auto" : "negotiated";
  if (algorithm.mode == GainMode::fixed) kind = gains == kPaperGains ? "paper" : "explicit";
  return fmt::format(
      "{} (ν₁ = {:.4g}, ν₂ = {:.4g}, α = {:.4g}, β = {:.4g}, ε = {:.4g}, κ = {:.4g})", kind,
      gains.nu1, gains.nu2, gains.alpha, gains.beta, gains.epsilon, gains.kappa);
}

std::vector<std::string> remarks_on(const Result& result) {
  std::vector<std::string> remarks;
  const double shortfall_mw = result.verdict.shortfall_mw;
  if (shortfall_mw > 0)
    remarks.push_back(
        fmt::format("shortfall: the load is {:g} MW beyond the capacity of the units in service",
                    shortfall_mw));
  if (shortfall_mw < 0)
    remarks.push_back(fmt::format(
        "surplus: the load is {:g} MW below the minimum of the units in service", -shortfall_mw));
  const bool was_split = std::any_of(result.events.begin(), result.events.end(),
                                     [](const EventOutcome& one) { return one.most_islands > 1; });
  if (result.islands > 1 || was_split) {
    remarks.push_back(fmt::format(
        "{}; with on_silence = \"trip\" each island serves all the load that it knows of, and with "
        "\"hold\" it keeps its total",
        result.islands > 1
            ? fmt::format(
                  "the fleet is partitioned into {} islands that cannot all reach each other",
                  result.islands)
            : "the fleet was partitioned for a while"));
  }
  if (result.ending == Ending::limit && result.settled_ticks) {
    remarks.emplace_back(
        "cost and balance had settled, but the dispatch was still moving at the limit for a run "
        "with no duration");
  }
  return remarks;
}

std::string moment_text(const Scenario& scenario, const Result& result, bool is_real_time) {
  const Verdict& verdict = result.verdict;
  std::string text = unit_table(scenario, result, is_real_time);
  text += fmt::format("\nload        {:.3f} MW", verdict.load_mw);
  if (verdict.losses_mw != 0)
    text += fmt::format(", of which {:.3f} MW are losses", verdict.losses_mw);
  text += fmt::format("\ngeneration  {:.3f} MW (mismatch {:+.3f})\n", verdict.generation_mw,
                      tidy(verdict.mismatch_mw()));
  text += fmt::format("cost        {:.3f} $/h (optimum {:.3f}, at a price of {:.5f} $/MWh)\n",
                      verdict.cost, verdict.optimal_cost, verdict.price);
  return text;
}

std::string summary_text(const Scenario& scenario, const Result& result, bool is_real_time) {
  const double tick_s = scenario.algorithm.tick_s;
  return event_table(scenario, result) + moment_text(scenario, result, is_real_time) +
         fmt::format("error       {:.4f} MW at the worst unit, after {:g} s\n",
                     result.verdict.max_error_mw, result.t_s) +
         fmt::format("settled     {}: cost and balance within 0.01%\n",
                     ticks_text(result.settled_ticks, tick_s)) +
         fmt::format("optimal     {}: every unit within 0.1 MW\n",
                     ticks_text(result.ticks_to_optimum, tick_s));
}

}  // namespace merit
