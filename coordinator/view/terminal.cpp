#include "coordinator/view/terminal.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "agent/wire/law_label.hpp"
#include "coordinator/view/digits.hpp"
#include "coordinator/view/grid_text.hpp"
#include "coordinator/view/line_text.hpp"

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

/// A column of a small fleet's figures must hold "-0." and the decimals.
int column_width(int least, int decimals) {
  return std::max(least, decimals + 3);
}

/// An agent that says nothing is named for that, since its unit's state is a guess.
std::string_view state_text(const Result& result, std::size_t unit) {
  const UnitState state = result.states[unit];
  return state == UnitState::unknown ? name_of(result.readings[unit].liveness) : name_of(state);
}

std::string plant_text(const PlantReport& plant, const Digits& digits) {
  const auto figure = [&](std::optional<double> mw) { return mw ? digits.fixed(*mw, 3) : "-"; };
  return fmt::format("{:>12}{:>12}  plant: {}", figure(plant.written_mw), figure(plant.measured_mw),
                     plant.state);
}

/// A battery's limit only tends to 0, and its last traces would widen the table.
Interval shown_limits_mw(const Scenario& scenario, const Result& result, std::size_t unit) {
  constexpr double kTraceOfRating = 1e-5;
  const Unit& settings = scenario.units[unit];
  const double trace_mw = settings.machine.storage ? kTraceOfRating * rating_mw_of(settings) : 0;
  const auto shown = [&](double mw) { return std::abs(mw) < trace_mw ? 0 : mw; };
  const Interval limits_mw = result.limits_mw(scenario, unit);
  return {shown(limits_mw.low), shown(limits_mw.high)};
}

std::string unit_table(const Scenario& scenario, const Result& result, bool is_real_time) {
  const std::size_t listed = std::min(scenario.units.size(), kMostListed);
  std::size_t width = 4;
  std::size_t state_width = 7;
  std::size_t limit_width = 9;
  bool has_plants = false;
  for (std::size_t unit = 0; unit < listed; ++unit) {
    const Interval limits = shown_limits_mw(scenario, result, unit);
    width = std::max(width, scenario.units[unit].id.size());
    state_width = std::max(state_width, state_text(result, unit).size());
    has_plants = has_plants || result.readings[unit].plant;
    limit_width =
        std::max({limit_width, plain_number(limits.low).size(), plain_number(limits.high).size()});
  }
  const bool has_setpoints = scenario.starts_at_rest() || result.grid.is_real;
  const Digits digits(scenario);
  const int mw_width = column_width(11, digits.decimals(3));
  const auto line = [&](std::string_view id, std::string_view state, std::string_view output,
                        std::string_view optimum, std::string_view low, std::string_view high) {
    return fmt::format("{:<{}}  {:<{}} {:>{}} {:>{}} {:>{}} {:>{}}", id, width, state, state_width,
                       output, mw_width, optimum, mw_width, low, limit_width, high, limit_width);
  };
  std::string text = line("unit", "state", "MW", "optimal MW", "Pmin", "Pmax") +
                     (has_setpoints ? "  set-point MW" : "") +
                     (is_real_time ? "  late ticks" : "") +
                     (has_plants ? "  written MW measured MW\n" : "\n");
  for (std::size_t unit = 0; unit < listed; ++unit) {
    const UnitReading& reading = result.readings[unit];
    const Interval limits = shown_limits_mw(scenario, result, unit);
    const auto optimal_mw = result.optimal_mw[unit];
    text += line(scenario.units[unit].id, state_text(result, unit),
                 optimal_mw ? digits.fixed(result.output_mw(unit), 3) : "-",
                 optimal_mw ? digits.fixed(*optimal_mw, 3) : "-", plain_number(limits.low),
                 plain_number(limits.high));
    if (has_setpoints)
      text += fmt::format("{:>14}", optimal_mw ? digits.fixed(reading.status.setpoint_mw, 3) : "-");
    if (is_real_time) text += fmt::format("{:>12}", reading.counters.late_ticks);
    if (reading.plant) text += plant_text(*reading.plant, digits);
    text += '\n';
  }
  return text + more_text(scenario.units.size());
}

std::string event_table(const Scenario& scenario, const Result& result) {
  if (result.events.empty()) return {};
  const Digits digits(scenario);
  const auto line = [&](std::string_view at, std::string_view event, std::string_view detected,
                        std::string_view recovered, std::string_view peak,
                        std::string_view unserved, std::string_view lowest) {
    return fmt::format("{:>9}  {:<36} {:>9} {:>10} {:>{}} {:>{}}{}\n", at, event, detected,
                       recovered, peak, column_width(9, digits.decimals(1)), unserved,
                       column_width(12, digits.decimals(4)),
                       result.frequency.is_empty() ? "" : fmt::format("{:>11}", lowest));
  };
  std::string text =
      line("at", "event", "detected", "recovered", "peak MW", "unserved MWh", "lowest Hz");
  for (std::size_t i = 0; i < std::min(result.events.size(), kMostListed); ++i) {
    const EventOutcome& outcome = result.events[i];
    text += line(
        seconds_text(outcome.event.at_s), scenario.describe(outcome.event),
        seconds_text(outcome.detect_s), seconds_text(outcome.recover_s),
        digits.fixed(outcome.peak_imbalance_mw, 1), digits.fixed(outcome.energy_not_served_mwh, 4),
        outcome.frequency.is_empty() ? "-" : fmt::format("{:.3f}", outcome.frequency.min_hz));
  }
  return text + more_text(result.events.size()) + '\n';
}

std::string traffic_text(const Result& result) {
  if (!result.traffic) return {};
  return fmt::format("sent        {} messages between agents, with {} bytes in all\n",
                     result.traffic->messages, result.traffic->bytes);
}

std::string guarantees_text(const Scenario& scenario, const Result& result) {
  if (!result.guarantees) return {};
  if (scenario.algorithm.law)
    return "guarantees  Safety, Quiet and Ends right checked; the other three are dac+L∂'s\n";
  if (result.events.empty()) return "guarantees  checked at every tick\n";
  return fmt::format(
      "guarantees  checked at every tick; their bounds applied for {:.2f} of the {:.2f} s since "
      "the first event\n",
      result.guarantees->bounded_s, std::max(result.t_s - result.events.front().event.at_s, 0.0));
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

std::string describe_law(const Scenario& scenario) {
  if (scenario.algorithm.law) return law_label(scenario.algorithm);
  return scenario.is_centralized ? "centralised lm+L∂" : "dac+L∂";
}

std::vector<std::string> remarks_on(const Scenario& scenario, const Result& result) {
  std::vector<std::string> remarks = remarks_on_grid(scenario, result);
  for (std::string& remark : remarks_on_lines(scenario, result))
    remarks.push_back(std::move(remark));
  const double shortfall_mw = result.verdict.shortfall_mw;
  if (shortfall_mw > 0)
    remarks.push_back(
        fmt::format("shortfall: the load is {} MW beyond the capacity of the units in service",
                    plain_number(shortfall_mw)));
  if (shortfall_mw < 0)
    remarks.push_back(
        fmt::format("surplus: the load is {} MW below the minimum of the units in service",
                    plain_number(-shortfall_mw)));
  const bool was_split = std::any_of(result.events.begin(), result.events.end(),
                                     [](const EventOutcome& one) { return one.most_islands > 1; });
  if (result.islands > 1 || was_split) {
    remarks.push_back(fmt::format(
        "{}; {}",
        result.islands > 1
            ? fmt::format(
                  "the fleet is partitioned into {} islands that cannot all reach each other",
                  result.islands)
            : "the fleet was partitioned for a while",
        scenario.algorithm.on_silence == OnSilence::hold
            ? "with on_silence = \"hold\" each island keeps its total"
            : "with on_silence = \"trip\" each island serves all the load that it knows of, and "
              "with \"hold\" it keeps its total"));
  }
  std::size_t unseen = 0;
  for (std::size_t unit = 0; unit < result.states.size(); ++unit) {
    if (result.states[unit] == UnitState::unknown ||
        (produces(result.states[unit]) && !result.is_counted(unit)))
      ++unseen;
  }
  if (unseen > 0) {
    remarks.push_back(
        fmt::format("generation, mismatch and cost leave out {} unit{} whose output cannot be seen",
                    unseen, unseen == 1 ? "" : "s"));
  }
  if (const auto& ids = result.perhaps_held; !ids.empty()) {
    remarks.push_back(fmt::format(
        "with on_silence = \"hold\" the fleet may still count on unit {}{}; the event trip gives a "
        "unit up, also one whose leave no running unit knows of",
        ids.front(), ids.size() > 1 ? fmt::format(" and {} more", ids.size() - 1) : ""));
  }
  if (result.guarantees && !result.guarantees->obstacle.empty()) {
    remarks.push_back(
        fmt::format("the guarantees promise no optimum here: {}", result.guarantees->obstacle));
  }
  if (result.ending == Ending::limit && result.settled_ticks && !result.guarantees) {
    remarks.emplace_back(
        "cost and balance had settled, but the dispatch was still moving at the limit for a run "
        "with no duration");
  }
  constexpr std::size_t kMostDifferences = 20;
  for (std::size_t i = 0; i < std::min(result.differences.size(), kMostDifferences); ++i)
    remarks.push_back(result.differences[i].text());
  if (result.differences.size() > kMostDifferences) {
    remarks.push_back(fmt::format("{} more differences, which --json lists",
                                  result.differences.size() - kMostDifferences));
  }
  return remarks;
}

std::string moment_text(const Scenario& scenario, const Result& result, bool is_real_time) {
  const Verdict& verdict = result.verdict;
  const Digits digits(scenario);
  std::string text = unit_table(scenario, result, is_real_time) + line_table(scenario, result);
  text += fmt::format("\nload        {} MW", digits.fixed(verdict.load_mw, 3));
  if (verdict.losses_mw != 0)
    text += fmt::format(", of which {} MW are losses", digits.fixed(verdict.losses_mw, 3));
  text += fmt::format("\ngeneration  {} MW (mismatch {})", digits.fixed(verdict.generation_mw, 3),
                      digits.with_sign(verdict.mismatch_mw(), 3));
  if (is_real_time &&
      digits.fixed(verdict.commanded_mw, 3) != digits.fixed(verdict.generation_mw, 3))
    text += fmt::format(" as measured; the set-points add up to {} MW",
                        digits.fixed(verdict.commanded_mw, 3));
  text += '\n';
  text += fmt::format("cost        {} $/h (optimum {}, at a price of {:.5f} $/MWh)\n",
                      digits.fixed(verdict.cost, 3), digits.fixed(verdict.optimal_cost, 3),
                      verdict.price);
  return text + lines_text(scenario, result) + grid_text(scenario, result);
}

std::string summary_text(const Scenario& scenario, const Result& result, bool is_real_time) {
  const double tick_s = scenario.algorithm.tick_s;
  const std::string_view basis =
      result.has_plants() ? ", by the set-points; every measured output within its tolerance" : "";
  return event_table(scenario, result) + moment_text(scenario, result, is_real_time) +
         fmt::format("error       {} MW at the worst unit, after {:g} s\n",
                     Digits(scenario).fixed(result.verdict.max_error_mw, 4), result.t_s) +
         fmt::format("settled     {}: cost and balance within 0.01%{}{}\n",
                     ticks_text(result.settled_ticks, tick_s),
                     scenario.has_lines() ? ", and lines within 0.1%" : "", basis) +
         fmt::format("optimal     {}: every unit within {} MW{}\n",
                     ticks_text(result.ticks_to_optimum, tick_s),
                     plain_number(tolerance_mw_of(scenario.units)), basis) +
         traffic_text(result) + guarantees_text(scenario, result);
}

}  // namespace merit
