#include "coordinator/operation/events.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <functional>

#include "coordinator/deployment/locks.hpp"
#include "coordinator/input/scenario/event_keys.hpp"
#include "coordinator/input/scenario/line_keys.hpp"
#include "coordinator/model/unit_states.hpp"
#include "coordinator/operation/reconcile.hpp"
#include "coordinator/operation/starting.hpp"
#include "coordinator/operation/stopping.hpp"
#include "coordinator/system/interrupt.hpp"
#include "coordinator/system/shell_word.hpp"

namespace merit {
namespace {

bool undoes_a_fault(const Event& event) {
  return is_one_of(event.action, {Action::heal, Action::mend}) ||
         (event.action == Action::clock && event.rate == 1) ||
         (event.action == Action::limits && event.limits == LimitChange{}) ||
         (event.action == Action::network && event.network.is_clean());
}

/// Whether the event is an order to that unit, even if it leaves the record as it was. The unit
/// may have missed the same event before.
bool is_addressed_to(const Event& event, std::size_t unit) {
  if (is_one_of(event.action, {Action::clock, Action::limits})) return event.unit == unit;
  if (is_one_of(event.action, {Action::cut, Action::mend}))
    return event.link.from == unit || event.link.to == unit;
  if (event.action != Action::network) return event.action == Action::heal;
  const auto& link = event.network.link;
  return !link || link->from == unit || (link->both && link->to == unit);
}

bool is_silent_but_there(const UnitReading& reading) {
  return reading.liveness != Liveness::answering && reading.liveness != Liveness::stopped;
}

class Performer {
 public:
  Performer(Attachment& attached, const Event& event)
      : attached_(attached),
        deployment_(attached.deployment()),
        fleet_(attached.fleet()),
        event_(event),
        before_(attached.store().read()),
        summary_(fmt::format("not done: {}", deployment_.scenario.describe(event))) {}

  Performed run() {
    check_allowed(deployment_, event_);
    if (acts_on_unit(event_.action) &&
        !is_one_of(event_.action, {Action::trip, Action::clock, Action::limits}))
      check_unit();
    StandingFaults after = before_.faults;
    after.apply(event_);
    if (event_.action == Action::limits)
      check_limits(deployment_.scenario, event_, after.limits(event_.unit));
    if (event_.action == Action::line) check_line(after.lines());
    if (event_.action == Action::load) check_load();
    if (is_one_of(event_.action, {Action::join, Action::restart})) {
      bring_up(attached_, {.units = {event_.unit}, .event = event_});
      return {};
    }
    const Differences deaf = deaf_units();
    if (!deaf.empty() && !undoes_a_fault(event_)) throw Failure(summary_, deaf);
    if (event_.action == Action::pause) claim_pause();
    load_before_mw_ = before_.load_mw.value_or(
        deployment_.scenario.has_real_grid() ? deployment_.at_rest.load.mw : reported_load_mw());
    number_ = attached_.store().edit([&](Record& record) { apply_to(record); }).events_so_far;

    Differences causes = act();
    causes.insert(causes.end(), deaf.begin(), deaf.end());
    if (causes.empty()) return std::move(performed_);
    if (undoes_a_fault(event_) || event_.action == Action::leave)
      throw Failure("recorded, but not done in full: " + deployment_.scenario.describe(event_),
                    causes);
    take_back();
    throw Failure(summary_, causes);
  }

 private:
  [[nodiscard]] const UnitReading& reading() const { return fleet_.readings()[event_.unit]; }
  [[nodiscard]] double reported_load_mw() const {
    const Verdict verdict = attached_.observe().verdict;
    return verdict.load_mw - verdict.losses_mw;
  }

  void check_line(const LineChanges& changes) {
    check_line_event(deployment_.scenario, event_, changes);
    if (auto lasting = before_.faults_after_play) {
      lasting->apply(event_);
      try {
        check_line_event(deployment_.scenario, event_, lasting->lines());
      } catch (const InputError& error) {
        throw InputError({error.what()},
                         "that is once the scenario that is being played has ended");
      }
    }
    const auto& readings = fleet_.readings();
    if (std::none_of(readings.begin(), readings.end(), std::mem_fn(&UnitReading::hears_grid)))
      performed_.notices.push_back("no grid runs, so the fleet feels it only under " +
                                   deployment_.command("watch"));
  }

  void apply_to(Record& record) const {
    record.is_down = false;
    attached_.enter(event_, record);
    if (record.faults_after_play) record.faults_after_play->apply(event_);
  }

  /// No host can say whether such an agent has ended since it was last heard.
  void require_fresh_word() {
    const auto since = Clock::now();
    const auto is_decided = [&](std::size_t /*unit*/) {
      return fleet_.client(event_.unit).heard_at() > since ||
             reading().liveness != Liveness::answering;
    };
    fleet_.wait_for_all(is_decided, attached_.patience());
    if (is_silent_but_there(reading()))
      throw Failure(summary_, {silence_of(attached_, event_.unit)});
  }

  void check_unit() {
    const Sighting seen = attached_.launcher().act(Act::look, {event_.unit}).at(event_.unit);
    is_foreign_ = seen.state == ProcessState::foreign;
    if (seen.state == ProcessState::unreachable)
      throw Failure(summary_, {out_of_reach(deployment_, event_.unit, seen)});
    if (is_foreign_) require_fresh_word();
    UnitState state = attached_.observe().states[event_.unit];
    // A process that says nothing, or that its plant keeps out, can still be signalled.
    const bool is_kept_out = reading().liveness == Liveness::answering && reading().standing &&
                             reading().standing->mode != Mode::dormant;
    if (state == UnitState::unknown || is_kept_out) state = UnitState::active;
    const bool revives_law =
        is_kept_out && !reading().law.failure.empty() && event_.action == Action::join;
    if (revives_law) state = UnitState::left;
    if (seen.state == ProcessState::suspended) state = UnitState::paused;
    if (seen.state == ProcessState::stopped && produces(state)) state = UnitState::crashed;
    std::string objection(objection_to(event_.action, state));
    if (!objection.empty() && event_.action == Action::leave && !produces(state)) {
      if (const PlantFate fate = attached_.plant_fate(event_.unit); !fate.what.empty())
        objection += "; it " + fate.what;
    }
    if (is_foreign_ && event_.action == Action::pause)
      objection = "its process was not started from this folder, or is out of reach in here";
    if (is_kept_out && !reading().is_running && event_.action == Action::join && !revives_law)
      objection = "its agent runs, and joins by itself once its plant is ready";
    if (!objection.empty()) {
      throw InputError(event_.place,
                       fmt::format("{} cannot {}: {}", deployment_.describe(event_.unit),
                                   name_of(event_.action), objection));
    }
    if (event_.is_quiet && seen.state != ProcessState::stopped && is_silent_but_there(reading()))
      throw Failure(summary_, {silence_of(attached_, event_.unit)});
    has_process_ = seen.state != ProcessState::stopped;
  }

  void check_load() {
    if (before_.faults_after_play)
      throw Failure(summary_, {{.what = "a scenario is being played, and it sets the load",
                                .advice = "wait for its end, or use its own dashboard"}});
    const auto& readings = fleet_.readings();
    if (std::none_of(readings.begin(), readings.end(), std::mem_fn(&UnitReading::is_running)))
      throw Failure(summary_, {{.what = "no unit is in the fleet to serve it",
                                .advice = deployment_.command("up") + " brings them in"}});
    if (!deployment_.scenario.load.is_metered) {
      return performed_.notices.push_back("the load is not metered, so only the grid of " +
                                          deployment_.command("watch") + " lets the fleet feel it");
    }
    if (deployment_.scenario.algorithm.on_silence != OnSilence::hold) return;
    const auto shares = deployment_.scenario.load_shares();
    const auto states = attached_.observe().states;
    for (const std::size_t unit : deployment_.all_units()) {
      if (!shares[unit] || states[unit] == UnitState::active || states[unit] == UnitState::left ||
          before_.tripped.contains(unit))
        continue;
      const std::string& id = deployment_.seats[unit].id;
      throw Failure(
          summary_,
          {{DifferenceKind::load, id,
            deployment_.describe(unit) +
                " knows the load and is missing, so under hold the others keep its share",
            fmt::format("bring it back with {}, or give it up with {}", deployment_.command("up"),
                        deployment_.command("ctl", "trip " + shell_word(id)))}});
    }
  }

  /// Units that would have to take an order, and cannot. One that is stopped gets it as it starts.
  [[nodiscard]] Differences deaf_units() const {
    Differences deaf;
    StandingFaults after = before_.faults;
    after.apply(event_);
    for (const std::size_t unit : deployment_.all_units()) {
      if (!is_silent_but_there(fleet_.readings()[unit]) || !produces(before_.state_of(unit)))
        continue;
      const auto& neighbours = attached_.plan().neighbours[unit];
      const bool is_concerned =
          is_addressed_to(event_, unit) ||
          std::any_of(neighbours.begin(), neighbours.end(), [&](std::size_t other) {
            return after.between(unit, other) != before_.faults.between(unit, other);
          });
      if (is_concerned) deaf.push_back(silence_of(attached_, unit));
    }
    return deaf;
  }

  void claim_pause() {
    performed_.pause = try_claim(deployment_.folder, deployment_.name_of(event_.unit));
    if (!performed_.pause)
      throw Failure(summary_, {{.what = "another command's pause of that unit has not ended"}});
  }

  Differences act() {
    Differences causes;
    if (event_.action == Action::leave) causes = leave();
    if (event_.action == Action::crash && has_process_) causes = crash();
    if (event_.action == Action::pause) causes = signal(Act::suspend, ProcessState::suspended);
    if (event_.action == Action::trip) causes = declare_tripped();
    if (!causes.empty()) return causes;
    const auto matters = [&](const Gap& gap) {
      const DifferenceKind kind = gap.difference.kind;
      if (event_.action == Action::load) return kind == DifferenceKind::load;
      return is_standing_fault(event_.action) &&
             (kind == DifferenceKind::faults || kind == DifferenceKind::first_release);
    };
    // The load of a unit that is out is served only after a silence and a round.
    const Seconds round(
        event_.action == Action::load ? 10 * deployment_.scenario.algorithm.silence_s : 0);
    causes = differences_in(close_gaps(attached_, {.matters = matters, .extra_patience = round}));
    // An agent that fell silent meanwhile has no gap to show.
    if (causes.empty() && !undoes_a_fault(event_)) causes = deaf_units();
    return causes;
  }

  /// Returns once the agent says that it is out of the fleet.
  Differences put_out_by(const Order& order, Seconds extra_patience) {
    AgentClient& client = fleet_.client(event_.unit);
    client.forget_refusal();
    client.order(order);
    const auto is_out = [&] {
      return client.has_confirmed_all() && attached_.is_put_out(event_.unit);
    };
    fleet_.wait_for_all([&](std::size_t /*unit*/) { return is_out() || !client.refusal().empty(); },
                        attached_.patience() + extra_patience);
    if (is_out() && client.refusal().empty()) return {};
    return {{DifferenceKind::member, deployment_.seats[event_.unit].id,
             deployment_.describe(event_.unit) + " is still in the fleet",
             client.refusal().empty() ? "see its log" : "it refused: " + client.refusal()}};
  }

  Differences signal(Act act, ProcessState expected) {
    const Sighting seen = attached_.launcher().act(act, {event_.unit}).at(event_.unit);
    if (seen.state == expected) {
      attached_.look_again({event_.unit});
      return {};
    }
    if (seen.state == ProcessState::unreachable)
      return {out_of_reach(deployment_, event_.unit, seen)};
    return {
        {DifferenceKind::error, deployment_.seats[event_.unit].id,
         fmt::format("{} did not take the signal: {}", deployment_.describe(event_.unit),
                     seen.trouble.empty() ? "its process has ended, or is stuck" : seen.trouble)}};
  }

  Differences leave() {
    Aftermath aftermath;
    if (is_foreign_) {
      aftermath.left_running = put_out_by(order::SetMode{Mode::dormant}, Seconds(600));
      if (aftermath.left_running.empty())
        aftermath.judge_plant(deployment_, event_.unit, attached_.plant_fate(event_.unit));
    } else {
      aftermath = stop_agents(deployment_, attached_.site(), {event_.unit}, Removal::keep);
      attached_.look_again({event_.unit});
    }
    performed_.notices = std::move(aftermath.notices);
    return std::move(aftermath.left_running);
  }

  Differences crash() {
    if (event_.is_quiet || is_foreign_)
      return put_out_by(order::Crash{.hangs_up = !event_.is_quiet}, {});
    return signal(Act::kill, ProcessState::stopped);
  }

  Differences declare_tripped() {
    if (reading().is_running) {
      performed_.notices.push_back(deployment_.describe(event_.unit) +
                                   " runs, so only units that cannot reach it give it up");
    }
    const auto is_told = [&](std::size_t unit) {
      return unit != event_.unit && fleet_.readings()[unit].is_running;
    };
    for (const std::size_t unit : deployment_.all_units()) {
      if (is_told(unit))
        fleet_.client(unit).order(order::DeclareTripped{deployment_.seats[event_.unit].id});
    }
    const auto is_done = [&](std::size_t unit) {
      return !is_told(unit) || fleet_.client(unit).has_confirmed_all();
    };
    Differences causes;
    for (const std::size_t unit : fleet_.wait_for_all(is_done, attached_.patience())) {
      causes.push_back({DifferenceKind::not_answering, deployment_.seats[unit].id,
                        deployment_.describe(unit) + " did not confirm", "try again"});
    }
    return causes;
  }

  void take_back() {
    const CleaningUp cleaning_up;
    performed_.pause.reset();
    tidy_up(attached_);
    attached_.store().edit([&](Record& record) {
      if (record.is_down) return;
      // A scenario that is being played may have gone on meanwhile.
      Record earlier = before_;
      for (const Event& later : record.events_after(number_)) earlier.apply(later);
      record.absences = earlier.absences;
      record.tripped = earlier.tripped;
      record.faults = earlier.faults;
      if (record.faults_after_play)
        record.faults_after_play = before_.faults_after_play.value_or(StandingFaults{});
      if (event_.action != Action::load) return;
      record.load_mw = load_before_mw_;
      // An agent that has been told a load must be told that it has none.
      for (auto& [bus, mw] : record.buses.extra_mw)
        mw = before_.buses.extra_mw.contains(bus) ? before_.buses.extra_mw.at(bus) : 0;
    });
    const auto matters = [](const Gap& gap) {
      return gap.difference.kind == DifferenceKind::faults;
    };
    close_gaps(attached_, {.matters = matters});
  }

  Attachment& attached_;
  const Deployment& deployment_;
  LiveFleet& fleet_;
  const Event& event_;
  const Record before_;
  const std::string summary_;
  bool is_foreign_ = false;
  bool has_process_ = false;
  double load_before_mw_ = 0;
  std::uint64_t number_ = 0;  ///< of the event in the record
  Performed performed_;
};

}  // namespace

void check_allowed(const Deployment& deployment, const Event& event) {
  if (is_one_of(event.action, {Action::limits, Action::line})) return;
  if (!deployment.allows_faults && (is_standing_fault(event.action) || event.is_quiet)) {
    throw InputError(event.place,
                     "this deployment was written with --no-faults, so its agents take no link or "
                     "clock faults, and no quiet crash");
  }
  if (event.action != Action::load) return;
  if (deployment.scenario.has_real_grid() && !deployment.scenario.load.is_metered)
    throw InputError(event.place,
                     "the load cannot be set: the grid is a real one, and with load.metered = "
                     "false no agent is told");
  const auto shares = deployment.scenario.load_shares();
  for (const auto& [unit, plant] : deployment.scenario.plants) {
    if (!plant.load || (event.bus ? event.bus != unit : !shares[unit])) continue;
    throw InputError(event.place,
                     fmt::format("the load cannot be set, because {} reads it from its plant",
                                 deployment.describe(unit)));
  }
}

Performed perform(Attachment& attached, const Event& event) {
  return Performer(attached, event).run();
}

void end_pause(Attachment& attached, std::size_t unit) {
  const CleaningUp cleaning_up;
  Differences causes = tidy_up(attached);
  if (!causes.empty()) throw Failure("the pause has not ended", causes);
  attached.greet();
  const auto matters = [&](const Gap& gap) {
    const DifferenceKind kind = gap.difference.kind;
    return gap.unit == unit && (!gap.orders.empty() || kind == DifferenceKind::not_answering ||
                                kind == DifferenceKind::unreachable);
  };
  causes = differences_in(close_gaps(attached, {.matters = matters, .has_turn = false}));
  if (!causes.empty()) throw Failure("the unit is not back from its pause", causes);
}

}  // namespace merit
