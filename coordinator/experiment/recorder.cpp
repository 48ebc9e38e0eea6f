#include "coordinator/experiment/recorder.hpp"

#include <algorithm>
#include <cmath>
#include <set>

namespace merit {
namespace {

constexpr unsigned kTicksPerLook = 16;

bool changes_links(Action action) {
  return !is_one_of(action, {Action::load, Action::clock, Action::limits, Action::line});
}

}  // namespace

std::size_t count_islands(const std::vector<UnitState>& states,
                          const std::vector<UnitReading>& readings) {
  std::set<std::uint64_t> islands;
  for (std::size_t unit = 0; unit < states.size(); ++unit) {
    const AgentStatus& status = readings[unit].status;
    if (states[unit] == UnitState::active && status.island != 0) islands.insert(status.island);
  }
  return std::max<std::size_t>(islands.size(), 1);
}

Recorder::Recorder(const Scenario& scenario, bool keeps_trace)
    : tick_s_(scenario.algorithm.tick_s), tolerance_mw_(tolerance_mw_of(scenario.units)) {
  if (keeps_trace) trace_.emplace(scenario);
}

void Recorder::record_event(const Event& event, bool was_planned, const Snapshot& after) {
  if (after.tick != event_tick_) first_open_event_ = result_.events.size();
  event_tick_ = after.tick;
  result_.events.push_back({.event = event, .was_planned = was_planned});
  for (std::size_t i = first_open_event_; i < result_.events.size(); ++i) {
    result_.events[i].initial_mismatch_mw = std::abs(after.verdict.state_mismatch_mw);
    result_.events[i].initial_sum_z = std::abs(after.verdict.sum_z);
    result_.events[i].peak_imbalance_mw = std::abs(after.verdict.mismatch_mw());
  }
  rounds_at_event_.clear();
  for (const UnitReading& reading : after.readings)
    rounds_at_event_.push_back(reading.status.round);
  update_streaks(after);
  traffic_at_event_ = traffic_at_optimum_ = after.traffic.value_or(Traffic());
}

void Recorder::update_streaks(const Snapshot& snapshot) {
  settled_.update(snapshot.verdict.is_settled, snapshot.tick);
  optimal_.update(snapshot.verdict.is_optimal, snapshot.tick);
  balanced_.update(std::abs(snapshot.verdict.state_mismatch_mw) <= tolerance_mw_, snapshot.tick);
}

void Recorder::record(const Snapshot& snapshot) {
  update_streaks(snapshot);
  const Verdict& verdict = snapshot.verdict;
  if (snapshot.tick == 0) {
    result_.start.initial_mismatch_mw = std::abs(verdict.state_mismatch_mw);
    result_.start.initial_sum_z = std::abs(verdict.sum_z);
  } else {
    const double weight = 1 / static_cast<double>(snapshot.tick);
    result_.mean_abs_mismatch_mw +=
        weight * (std::abs(verdict.mismatch_mw()) - result_.mean_abs_mismatch_mw);
    result_.mean_error_mw += weight * (verdict.max_error_mw - result_.mean_error_mw);
    result_.mean_load_mw += weight * (verdict.load_mw - result_.mean_load_mw);
    const double unserved_mwh = std::max(-verdict.mismatch_mw(), 0.0) * tick_s_ / kSecondsInHour;
    result_.energy_not_served_mwh += unserved_mwh;
    follow_events(snapshot, unserved_mwh);
  }
  follow_traffic(snapshot);
  follow_grid(snapshot);
  if (trace_) trace_->sample(snapshot, result_);
}

void Recorder::follow_traffic(const Snapshot& snapshot) {
  if (!snapshot.traffic) return;
  if (snapshot.tick == 0) traffic_at_start_ = traffic_at_event_ = *snapshot.traffic;
  if (optimal_.ticks_after(0) == snapshot.tick) traffic_at_optimum_ = *snapshot.traffic;
}

void Recorder::follow_grid(const Snapshot& snapshot) {
  const double hours = snapshot.tick > 0 ? tick_s_ / kSecondsInHour : 0;
  result_.curtailed_mwh += snapshot.verdict.curtailed_mw * hours;
  result_.available_mwh += snapshot.verdict.available_mw * hours;
  if (snapshot.grid.power_flow && snapshot.tick % kTicksPerLook == 0) {
    for (const auto& [line, kept] : kept_prices(snapshot.states, snapshot.readings)) {
      if (kept.price > 0 && line < snapshot.grid.flows_mw.size())
        result_.priced_s[line] += kTicksPerLook * tick_s_;
    }
  }
  const auto hz = snapshot.grid.frequency_hz;
  if (!hz) return;
  result_.frequency.include(*hz, snapshot.t_s);
  for (std::size_t i = first_open_event_; i < result_.events.size(); ++i)
    result_.events[i].frequency.include(*hz, snapshot.t_s);
}

void Recorder::follow_events(const Snapshot& snapshot, double unserved_mwh) {
  const auto seconds = [&](std::optional<std::uint64_t> ticks) {
    return ticks ? std::optional(static_cast<double>(*ticks) * tick_s_) : std::nullopt;
  };
  if (result_.events.empty()) {
    result_.start.rebalance_s = seconds(balanced_.ticks_after(0));
    result_.start.peak_imbalance_mw =
        std::max(result_.start.peak_imbalance_mw, std::abs(snapshot.verdict.mismatch_mw()));
    return;
  }
  bool has_reacted = false;
  bool is_rearranging = false;
  for (std::size_t unit = 0; unit < snapshot.states.size(); ++unit) {
    if (snapshot.states[unit] != UnitState::active) continue;
    const AgentStatus& status = snapshot.readings[unit].status;
    has_reacted = has_reacted || status.round > rounds_at_event_[unit];
    is_rearranging = is_rearranging || status.is_rearranging;
  }
  // While a round is open, agents disagree about their islands for a moment.
  const std::size_t islands = !is_rearranging && snapshot.tick % kTicksPerLook == 0
                                  ? count_islands(snapshot.states, snapshot.readings)
                                  : 1;
  for (std::size_t i = first_open_event_; i < result_.events.size(); ++i) {
    EventOutcome& outcome = result_.events[i];
    if (has_reacted && !outcome.detect_s && changes_links(outcome.event.action)) {
      outcome.detect_s = seconds(snapshot.tick - event_tick_);
    }
    outcome.recover_s = seconds(settled_.ticks_after(event_tick_));
    outcome.rebalance_s = seconds(balanced_.ticks_after(event_tick_));
    outcome.peak_imbalance_mw =
        std::max(outcome.peak_imbalance_mw, std::abs(snapshot.verdict.mismatch_mw()));
    outcome.energy_not_served_mwh += unserved_mwh;
    outcome.most_islands = std::max(outcome.most_islands, islands);
  }
}

Result Recorder::finish(const Snapshot& last) {
  if (trace_) trace_->finish(last, result_);
  result_.ticks = last.tick;
  result_.t_s = last.t_s;
  result_.verdict = last.verdict;
  result_.states = last.states;
  result_.readings = last.readings;
  result_.islands = count_islands(last.states, last.readings);
  result_.grid = last.grid;
  result_.settled_ticks = settled_.ticks_after(event_tick_);
  result_.ticks_to_optimum = optimal_.ticks_after(event_tick_);
  if (last.traffic) result_.traffic = *last.traffic - traffic_at_start_;
  if (last.traffic && result_.ticks_to_optimum)
    result_.traffic_to_optimum = traffic_at_optimum_ - traffic_at_event_;
  return std::move(result_);
}

}  // namespace merit
