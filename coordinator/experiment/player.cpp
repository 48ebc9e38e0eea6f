#include "coordinator/experiment/player.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "coordinator/experiment/guarantees.hpp"
#include "coordinator/experiment/recorder.hpp"
#include "coordinator/experiment/stop_rule.hpp"
#include "coordinator/experiment/warm_up.hpp"
#include "coordinator/model/unit_states.hpp"

namespace merit {
namespace {

/// `is_end_judged` if the guarantees have their own say on a run that did not settle.
std::vector<std::string> failures_of(const Result& result, const Scenario& scenario,
                                     bool is_end_judged) {
  const Expectations& expect = scenario.expect;
  std::vector<std::string> failures;
  if (result.ending == Ending::interrupted) return {"interrupted"};
  if (result.ending == Ending::law_failed) return {};
  if (result.ending == Ending::diverged)
    return {fmt::format("the dynamics diverged after {:g} s; try smaller gains or a shorter tick",
                        result.t_s)};
  if (result.ending == Ending::limit && !result.settled_ticks && !is_end_judged) {
    failures.push_back(
        fmt::format("did not settle within the limit for a run with no duration, reached at {:g} s",
                    result.t_s));
  }
  const auto check = [&](std::string_view key, std::optional<double> limit, double seen) {
    if (limit && !(seen <= *limit))
      failures.push_back(
          fmt::format("expected {} of at most {:g}, but it is {:g}", key, *limit, seen));
  };
  check("max_error_mw", expect.max_error_mw, result.verdict.max_error_mw);
  check("|mismatch_mw|", expect.max_mismatch_mw, std::abs(result.verdict.mismatch_mw()));
  check("settled_ticks", expect.max_settled_ticks,
        result.settled_ticks ? static_cast<double>(*result.settled_ticks) : INFINITY);
  check("max_overload", expect.max_overload, result.verdict.max_overload);
  const auto hz = result.grid.frequency_hz;
  if (!hz && (expect.max_frequency_error_hz || expect.min_frequency_hz))
    failures.emplace_back(
        "expected a frequency, but there is none without [grid] and its dynamics");
  if (hz)
    check("a frequency error", expect.max_frequency_error_hz,
          std::abs(*hz - scenario.algorithm.regulation.nominal_hz));
  if (expect.min_frequency_hz > result.frequency.min_hz)
    failures.push_back(fmt::format("expected a frequency of at least {:g}, but it fell to {:g}",
                                   expect.min_frequency_hz.value_or(0), result.frequency.min_hz));
  return failures;
}

std::vector<std::string> perhaps_held(const Scenario& scenario, const Snapshot& last) {
  // A fleet is always a little behind a load that moves.
  constexpr double kLagShare = 0.01;
  const double usual_mw =
      std::max(tolerance_mw_of(scenario.units),
               scenario.load.varies() ? kLagShare * std::abs(last.verdict.load_mw) : 0);
  std::vector<std::string> ids;
  if (scenario.algorithm.on_silence != OnSilence::hold ||
      scenario.algorithm.regulation.restore_s > 0 ||
      std::abs(last.verdict.avoidable_mismatch_mw()) <= usual_mw)
    return ids;
  for (std::size_t unit = 0; unit < last.states.size(); ++unit) {
    if (!produces(last.states[unit])) ids.push_back(scenario.units[unit].id);
  }
  return ids;
}

class Player {
 public:
  Player(const Scenario& scenario, const Plan& plan, Fleet& fleet, const PlayOptions& options)
      : scenario_(scenario),
        fleet_(fleet),
        options_(options),
        grid_(scenario, fleet.is_deployed()),
        // Before the director, which sets the network's faults.
        warm_up_(scenario.starts_at_rest() && !(fleet.is_deployed() && scenario.has_real_grid())
                     ? warm_up(scenario, fleet, options, grid_)
                     : WarmUp{}),
        director_(scenario, plan, fleet, options.metering),
        judge_(scenario),
        recorder_(scenario, options.keeps_trace),
        stop_rule_(scenario, fleet.is_real_time()),
        next_event_(scenario.events.begin()) {
    if (scenario.expect.guarantees)
      guarantees_.emplace(scenario, director_.network(), fleet.is_real_time());
  }

  Result play() {
    for (;; ++tick_) {
      readings_ = &fleet_.advance_to(warm_up_.ticks + tick_);
      const bool ends_by_law =
          scenario_.algorithm.law && notice_law_failures() && !fleet_.is_deployed();
      // A unit that leaves for that is no event, or a replay would have it gone before it failed.
      if (!ends_by_law) {
        for (const Event& surprise : director_.notice_surprises(*readings_, tick_))
          record(surprise, false);
      }
      follow_grid();
      const Snapshot now = snapshot();
      recorder_.record(now);
      auto ending = ending_at(now);
      if (ends_by_law) ending = Ending::law_failed;
      if (options_.watch && !options_.watch(now, recorder_.so_far(), director_))
        ending = Ending::interrupted;
      if (ending) return finish(now, *ending);
      direct();
    }
  }

 private:
  [[nodiscard]] double t_s() const {
    return static_cast<double>(tick_) * scenario_.algorithm.tick_s;
  }

  void follow_grid() {
    if (tick_ == 0 && options_.carries_on) grid_.adopt(director_.states(), *readings_);
    if (fleet_.is_on_other_grid()) {
      grid_.adopt(director_.states(), *readings_);
    } else if (tick_ == 0) {
      grid_.rest(director_.states(), *readings_);
    } else {
      grid_.step(director_.states(), *readings_, t_s(), director_.load_mw_at(tick_));
    }
    if (options_.bus_loads != nullptr) grid_.set_lines(director_.lines(), *options_.bus_loads);
    grid_.carry(director_.load_mw_at(tick_), director_.states(), *readings_);
  }

  Snapshot snapshot() {
    return {
        tick_,
        t_s(),
        judge_.assess(director_.states(), *readings_, director_.load_mw_at(tick_), grid_.state()),
        director_.states(),
        *readings_,
        grid_.state(),
        fleet_.traffic()};
  }

  std::optional<Ending> ending_at(const Snapshot& now) {
    const bool has_more_to_come =
        next_event_ != scenario_.events.end() || director_.has_paused_units();
    if (guarantees_) guarantees_->check(now);
    // A load that keeps moving never lets a fleet stand still, so the guarantees say when to stop.
    const bool ends_by_guarantees = guarantees_ && !scenario_.has_fixed_end();
    const auto ending = stop_rule_.check(now, has_more_to_come);
    if (!ends_by_guarantees || ending == Ending::diverged) return ending;
    if (guarantees_->is_broken()) return Ending::limit;
    if (has_more_to_come) return std::nullopt;
    return guarantees_->awaits_optimum() ? guarantees_->ending(now) : ending;
  }

  /// Returns whether any unit's law has failed. A fault in a law strikes many units alike, so only
  /// the first few are told.
  bool notice_law_failures() {
    constexpr std::size_t kMostTold = 3;
    for (const UnitReading& reading : *readings_) {
      const std::string& failure = reading.law.failure;
      const auto is_it = [&](const std::string& told) { return told.starts_with(failure); };
      if (!failure.empty() && law_failures_.size() < (fleet_.is_deployed() ? kMostTold : 1) &&
          std::none_of(law_failures_.begin(), law_failures_.end(), is_it))
        law_failures_.push_back(fmt::format("{} ({:g} s into the run)", failure, t_s()));
    }
    return !law_failures_.empty();
  }

  void record(const Event& event, bool was_planned) {
    const Snapshot after = snapshot();
    recorder_.record_event(event, was_planned, after);
    if (guarantees_) guarantees_->note(event, after);
    stop_rule_.note_event(tick_);
  }

  /// A surprise can make a planned event pointless, as when a unit dies before it should leave.
  void perform(const Event& event, bool was_planned) {
    if (acts_on_unit(event.action) &&
        !objection_to(event.action, director_.states()[event.unit]).empty())
      return;
    if (event.action == Action::line && director_.would_split_grid(event)) {
      if (was_planned)
        left_out_.push_back(
            fmt::format("the event at {:g} s ({}) was left out: after the changes by hand it would "
                        "split the grid",
                        event.at_s, scenario_.describe(event)));
      return;
    }
    if (was_planned && options_.announce) options_.announce(event);
    director_.apply(event);
    if (event.action == Action::limits) grid_.set_limits(event.unit, director_.limits(event.unit));
    grid_.set_lines(director_.lines(), director_.bus_loads());
    grid_.start(director_.states(), *readings_);
    record(event, was_planned);
  }

  void direct() {
    director_.wake(tick_);
    for (; next_event_ != scenario_.events.end() && scenario_.tick_at(next_event_->at_s) <= tick_;
         ++next_event_) {
      perform(*next_event_, true);
    }
    if (options_.improvise) {
      for (Event& event : options_.improvise()) {
        event.at_s = t_s();
        perform(event, false);
      }
    }
    director_.meter(tick_);
    grid_.meter(fleet_);
  }

  Result finish(const Snapshot& last, Ending ending) {
    Result result = recorder_.finish(last);
    result.ending = ending;
    result.has_started_unsettled = !warm_up_.has_settled;
    result.take_optimum(judge_);
    result.perhaps_held = perhaps_held(scenario_, last);
    result.failures =
        failures_of(result, scenario_,
                    guarantees_ && (guarantees_->is_broken() || guarantees_->awaits_optimum()));
    result.failures.insert(result.failures.begin(), left_out_.begin(), left_out_.end());
    result.failures.insert(result.failures.begin(), law_failures_.begin(), law_failures_.end());
    if (guarantees_ && ending != Ending::interrupted && ending != Ending::law_failed) {
      result.guarantees = guarantees_->checked();
      if (auto breach = guarantees_->first_breach(last))
        result.failures.insert(result.failures.begin(), std::move(*breach));
    }
    return result;
  }

  const Scenario& scenario_;
  Fleet& fleet_;
  const PlayOptions& options_;
  GridLoop grid_;
  WarmUp warm_up_;
  Director director_;
  Judge judge_;
  Recorder recorder_;
  StopRule stop_rule_;
  std::optional<Guarantees> guarantees_;
  std::vector<Event>::const_iterator next_event_;
  std::vector<std::string> law_failures_;
  std::vector<std::string> left_out_;
  std::uint64_t tick_ = 0;
  const std::vector<UnitReading>* readings_ = nullptr;
};

}  // namespace

Result play(const Scenario& scenario, const Plan& plan, Fleet& fleet, const PlayOptions& options) {
  fleet.begin();
  return Player(scenario, plan, fleet, options).play();
}

Scenario as_played(Scenario scenario, const std::vector<EventOutcome>& events, double t_s) {
  if (scenario.duration_s > t_s) scenario.duration_s.reset();
  scenario.events.clear();
  UnitStates states(scenario);
  for (const EventOutcome& outcome : events) {
    if (states.follow(outcome.event).empty()) scenario.events.push_back(outcome.event);
  }
  return scenario;
}

}  // namespace merit
