#include "coordinator/experiment/player.hpp"

#include <fmt/core.h>

#include <cmath>

#include "coordinator/experiment/recorder.hpp"
#include "coordinator/experiment/stop_rule.hpp"
#include "coordinator/model/unit_states.hpp"

namespace merit {
namespace {

std::vector<std::string> failures_of(const Result& result, const Expectations& expect) {
  std::vector<std::string> failures;
  if (result.ending == Ending::interrupted) return {"interrupted"};
  if (result.ending == Ending::diverged)
    return {fmt::format("the dynamics diverged after {:g} s; try smaller gains or a shorter tick",
                        result.t_s)};
  if (result.ending == Ending::limit && !result.settled_ticks) {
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
  return failures;
}

class Player {
 public:
  Player(const Scenario& scenario, const Plan& plan, Fleet& fleet, const PlayOptions& options)
      : scenario_(scenario),
        fleet_(fleet),
        options_(options),
        director_(scenario, plan, fleet, options.metering),
        judge_(scenario.units),
        recorder_(scenario, options.keeps_trace),
        stop_rule_(scenario, fleet.is_real_time()),
        next_event_(scenario.events.begin()) {}

  Result play() {
    for (;; ++tick_) {
      readings_ = &fleet_.advance_to(tick_);
      for (const Event& surprise : director_.notice_surprises(*readings_, tick_))
        record(surprise, false);
      const Snapshot now = snapshot();
      recorder_.record(now);
      auto ending = stop_rule_.check(
          now, next_event_ != scenario_.events.end() || director_.has_paused_units());
      if (options_.watch && !options_.watch(now, recorder_.so_far(), director_))
        ending = Ending::interrupted;
      if (ending) return finish(now, *ending);
      direct();
    }
  }

 private:
  Snapshot snapshot() {
    return {tick_, static_cast<double>(tick_) * scenario_.algorithm.tick_s,
            judge_.assess(director_.states(), *readings_, director_.load_mw_at(tick_)),
            director_.states(), *readings_};
  }

  void record(const Event& event, bool was_planned) {
    recorder_.record_event(event, was_planned, snapshot());
    stop_rule_.note_event(tick_);
  }

  /// A surprise can make a planned event pointless, as when a unit dies before it should leave.
  void perform(const Event& event, bool was_planned) {
    if (acts_on_unit(event.action) &&
        !objection_to(event.action, director_.states()[event.unit]).empty())
      return;
    director_.apply(event);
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
        event.at_s = static_cast<double>(tick_) * scenario_.algorithm.tick_s;
        perform(event, false);
      }
    }
    director_.meter(tick_);
  }

  Result finish(const Snapshot& last, Ending ending) {
    Result result = recorder_.finish(last);
    result.ending = ending;
    result.optimal_mw = judge_.optimal_mw();
    result.failures = failures_of(result, scenario_.expect);
    return result;
  }

  const Scenario& scenario_;
  Fleet& fleet_;
  const PlayOptions& options_;
  Director director_;
  Judge judge_;
  Recorder recorder_;
  StopRule stop_rule_;
  std::vector<Event>::const_iterator next_event_;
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
