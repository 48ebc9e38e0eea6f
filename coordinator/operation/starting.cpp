#include "coordinator/operation/starting.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "coordinator/operation/reconcile.hpp"
#include "coordinator/operation/stopping.hpp"
#include "coordinator/system/interrupt.hpp"

namespace merit {
namespace {

class Starter {
 public:
  Starter(Attachment& attached, const Start& start)
      : attached_(attached),
        deployment_(attached.deployment()),
        start_(start),
        wanted_(start.units.begin(), start.units.end()),
        before_(attached.store().read()) {}

  void run() {
    await_leavers();
    sort_out();
    Differences others;
    try {
      launch();
      await_answers();
      await_plants();
      start_.on_answer();
      others = let_in();
      require_a_working_law();
      await_plants();
    } catch (const std::exception& error) {
      undo(error.what(), causes_of(error));
    }
    if (!others.empty()) throw Failure("not all of the fleet is as it should be", others);
  }

 private:
  [[nodiscard]] const UnitReading& reading(std::size_t unit) const {
    return attached_.fleet().readings()[unit];
  }
  [[nodiscard]] bool kills_first() const { return start_.event.has_value(); }
  [[nodiscard]] Seconds long_patience() const {
    return Seconds(30 + 100 * deployment_.scenario.algorithm.tick_s +
                   0.4 * static_cast<double>(started_.size()));
  }
  void check_for_end() const {
    if (is_interrupted()) throw Failure("interrupted", {});
    if (attached_.store().read().is_down) throw Failure("the fleet was taken down meanwhile", {});
  }

  void require_no_trouble(const Survey& survey, const std::string& summary) const {
    Differences causes;
    for (const auto& [unit, seen] : survey) {
      if (seen.trouble.empty()) continue;
      causes.push_back(seen.state == ProcessState::unreachable
                           ? out_of_reach(deployment_, unit, seen)
                           : Difference{DifferenceKind::error, deployment_.seats[unit].id,
                                        deployment_.describe(unit) + " failed: " + seen.trouble,
                                        "mend that, and try again"});
    }
    if (!causes.empty()) throw Failure(summary, causes);
  }

  void await_leavers() {
    if (deployment_.scenario.plants.empty() || kills_first() || attached_.options().site.is_inside)
      return;
    attached_.greet();
    Units leaving;
    for (const std::size_t unit : start_.units) {
      if (attached_.is_ramping_down(unit)) leaving.push_back(unit);
    }
    if (!leaving.empty()) stop_agents(deployment_, attached_.site(), leaving, Removal::keep);
  }

  /// Finds what each unit needs, and checks all that can be checked before anything starts.
  void sort_out() {
    const Survey survey = attached_.launcher().act(Act::look, start_.units);
    require_no_trouble(survey, "nothing was started");
    if (std::any_of(survey.begin(), survey.end(),
                    [](const auto& entry) { return entry.second.state == ProcessState::foreign; }))
      attached_.greet();
    Units prepared = start_.also_prepared;
    for (const auto& [unit, seen] : survey) {
      if (seen.state == ProcessState::foreign && reading(unit).liveness == Liveness::answering) {
        by_orders_.push_back(unit);
        continue;
      }
      if (seen.state == ProcessState::foreign && attached_.options().site.is_inside)
        throw Failure("no container can be started from in here", {silence_of(attached_, unit)});
      prepared.push_back(unit);
      if (seen.state == ProcessState::suspended && !kills_first()) {
        resumed_.push_back(unit);
      } else if (seen.state != ProcessState::running || kills_first()) {
        // No healthy agent is killed for one that cannot start.
        if (!attached_.files().configs[unit]) read_agent_file(deployment_, unit);
        started_.insert(unit);
      }
    }
    if (!prepared.empty()) attached_.site().prepare(prepared);
    if (is_interrupted()) throw Failure("interrupted before anything was started", {});
  }

  void launch() {
    if (!attached_.options().site.is_inside) deployment_.keep_layout();
    attached_.store().edit([&](Record& record) {
      record.is_down = false;
      for (const std::size_t unit : start_.units) {
        if (start_.event) record.apply(*start_.event);
        record.absences.erase(unit);
        record.tripped.erase(unit);
      }
    });
    require_no_trouble(attached_.launcher().act(Act::resume, resumed_), "cannot resume");
    const Units started(started_.begin(), started_.end());
    // Compose may have a coordinator to start, even if every agent runs.
    if (started.empty() && attached_.options().site.with_coordinator)
      require_no_trouble(attached_.launcher().act(Act::start, start_.units), "cannot start");
    require_no_trouble(attached_.launcher().act(kills_first() ? Act::restart : Act::start, started),
                       "cannot start");
    LiveFleet& fleet = attached_.fleet();
    for (const std::size_t unit : started) fleet.client(unit).reset();
    for (const std::size_t unit : by_orders_) {
      if (kills_first() && !reading(unit).law.failure.empty()) order_out(unit);
      if (!kills_first() || !reading(unit).is_running) continue;
      fleet.client(unit).order(order::Crash{.hangs_up = true});
      const auto is_out = [&](std::size_t other) {
        return other != unit || !reading(unit).is_running;
      };
      if (!fleet.wait_for_all(is_out, attached_.patience()).empty()) {
        throw Failure(fmt::format("{} was started by hand, and did not take the order to crash: {}",
                                  deployment_.describe(unit), fleet.client(unit).refusal()),
                      {});
      }
    }
  }

  /// An agent gives a law that has failed another start only once it is ordered in again.
  void order_out(std::size_t unit) {
    attached_.fleet().client(unit).order(order::SetMode{Mode::dormant});
    const auto is_out = [&](std::size_t other) {
      return other != unit ||
             (reading(unit).standing && reading(unit).standing->mode == Mode::dormant);
    };
    attached_.fleet().wait_for_all(is_out, attached_.patience());
  }

  void await_answers() {
    LiveFleet& fleet = attached_.fleet();
    fleet.set_attached();
    const auto has_failed = [&](std::size_t unit) {
      return reading(unit).liveness == Liveness::stopped;
    };
    const auto is_silent = [&](std::size_t unit) {
      return reading(unit).liveness != Liveness::answering;
    };
    const auto is_decided = [&] {
      fleet.poll();
      check_for_end();
      return std::none_of(started_.begin(), started_.end(), is_silent) ||
             std::any_of(started_.begin(), started_.end(), has_failed);
    };
    wait_until(is_decided, attached_.patience() + long_patience(), std::chrono::milliseconds(10));
    const bool has_any_failed = std::any_of(started_.begin(), started_.end(), has_failed);
    Units late;
    for (const std::size_t unit : started_) {
      if (has_any_failed ? has_failed(unit) : is_silent(unit)) late.push_back(unit);
    }
    if (late.empty()) return attached_.greet();
    auto logs = attached_.site().logs(late, 1);
    Differences causes;
    for (const std::size_t unit : late) {
      Difference& cause = causes.emplace_back(silence_of(attached_, unit));
      if (has_failed(unit)) cause.advice = "its log ends: " + std::string(trimmed(logs[unit]));
    }
    throw Failure("not every agent has started", causes);
  }

  /// Before the agents are let in, each device must answer. Afterwards it must take a write too.
  void await_plants() {
    double patience_s = 0;
    for (const auto& [unit, plant] : deployment_.scenario.plants)
      patience_s = std::max(patience_s, 6 * plant.timeout_s + 2 * plant.period_s);
    const auto is_decided = [&](std::size_t unit) {
      const PlantReport* plant = started_.contains(unit) ? reading(unit).live_plant() : nullptr;
      if (plant == nullptr || !reading(unit).standing) return true;
      const bool is_to_write = plant->condition == PlantCondition::ok &&
                               reading(unit).standing->mode != Mode::dormant && !plant->written_mw;
      return plant->condition != PlantCondition::starting && !is_to_write;
    };
    attached_.fleet().wait_for_all(is_decided, attached_.patience() + Seconds(patience_s));
    check_for_end();
    Differences causes;
    for (const Gap& gap : compare(attached_, attached_.store().read())) {
      if (is_plant_fault(gap) && started_.contains(*gap.unit)) causes.push_back(gap.difference);
    }
    if (!causes.empty()) throw Failure("not every plant can be driven", causes);
  }

  [[nodiscard]] bool is_plant_fault(const Gap& gap) const {
    // An unavailable plant lets its agent start, and only keeps the unit from joining yet.
    const bool must_join = start_.event && start_.event->action == Action::join;
    return gap.difference.kind == DifferenceKind::plant &&
           (must_join || reading(*gap.unit).plant->condition != PlantCondition::unavailable);
  }

  [[nodiscard]] bool has_a_link(std::size_t unit) const {
    const auto& links = reading(unit).links;
    return std::any_of(links.begin(), links.end(),
                       [](const LinkReport& link) { return link.is_heard || link.is_listening; });
  }

  [[nodiscard]] bool matters(const Gap& gap) const {
    const DifferenceKind kind = gap.difference.kind;
    if (kind == DifferenceKind::link) {
      const auto is_lacking = [&](std::size_t unit) {
        return wanted_.contains(unit) && (!start_.event || !has_a_link(unit));
      };
      return is_lacking(*gap.unit) || is_lacking(*gap.other);
    }
    if (kind == DifferenceKind::neighbours) return true;
    if (kind == DifferenceKind::load && !gap.unit)
      return wanted_.size() == deployment_.seats.size();
    return gap.unit && wanted_.contains(*gap.unit) && kind != DifferenceKind::plant &&
           kind != DifferenceKind::settings && kind != DifferenceKind::law;
  }

  /// Returns what is wrong with units that were running before.
  Differences let_in() {
    // An agent that does not answer by now has had its time.
    std::set<std::size_t> silent;
    for (const std::size_t unit : wanted_) {
      if (reading(unit).liveness != Liveness::answering) silent.insert(unit);
    }
    const auto is_awaited = [&](const Gap& gap) {
      return matters(gap) && !(gap.unit && silent.contains(*gap.unit));
    };
    std::vector<Gap> gaps = close_gaps(
        attached_, {.matters = is_awaited, .revived = wanted_, .extra_patience = long_patience()});
    check_for_end();
    for (const Gap& gap : gaps) {
      if ((gap.unit && started_.contains(*gap.unit)) ||
          (gap.other && started_.contains(*gap.other)))
        throw Failure("not every agent has found its place in the fleet", differences_in(gaps));
    }
    for (Gap& gap : compare(attached_, attached_.store().read())) {
      const bool is_old = gap.unit && wanted_.contains(*gap.unit) && !started_.contains(*gap.unit);
      if (is_old && (is_plant_fault(gap) || (silent.contains(*gap.unit) && matters(gap))))
        gaps.push_back(std::move(gap));
    }
    return differences_in(gaps);
  }

  /// A law that fails at some units takes only those out. If it has failed at all that were
  /// started, nothing has come of the command.
  void require_a_working_law() {
    const auto has_failed = [&](std::size_t unit) { return !reading(unit).law.failure.empty(); };
    const auto is_undecided = [&](std::size_t unit) {
      return reading(unit).is_running && !has_failed(unit) && reading(unit).status.h == 0;
    };
    if (!deployment_.scenario.algorithm.law) return;
    // A joiner waits for its links before its first step.
    attached_.fleet().wait_for_all(
        [&](std::size_t unit) { return !started_.contains(unit) || !is_undecided(unit); },
        attached_.patience() + long_patience());
    if (started_.empty() || !std::all_of(started_.begin(), started_.end(), has_failed)) return;
    const std::size_t unit = *started_.begin();
    throw Failure("the law has failed at every agent that was started",
                  {{DifferenceKind::law, deployment_.seats[unit].id, reading(unit).law.failure,
                    "mend the law, and give it to `merit init --force`"}});
  }

  [[noreturn]] void undo(std::string summary, Differences causes) {
    const CleaningUp cleaning_up;
    if (!started_.empty()) {
      const bool was_all = started_.size() == deployment_.seats.size() && !kills_first();
      const Aftermath aftermath =
          stop_agents(deployment_, attached_.site(), {started_.begin(), started_.end()},
                      was_all ? Removal::remove : Removal::keep);
      for (const Difference& left : aftermath.left_running) {
        const auto is_told = [&](const Difference& cause) {
          return cause.unit == left.unit && cause.kind == left.kind;
        };
        if (std::none_of(causes.begin(), causes.end(), is_told)) causes.push_back(left);
      }
      summary += ", so those that this command started were stopped again";
    }
    try {
      attached_.store().edit([&](Record& record) { restore_members(record); });
    } catch (const std::exception&) {
      // What kept it from being written has been told, if that was the failure.
    }
    throw Failure(summary, std::move(causes));
  }

  void restore_members(Record& record) const {
    if (record.is_down) return;
    record.is_down = before_.is_down && by_orders_.empty();
    for (const std::size_t unit : started_) {
      if (before_.tripped.contains(unit)) record.tripped.insert(unit);
      if (!produces(before_.state_of(unit))) record.absences[unit] = before_.absences.at(unit);
    }
  }

  Attachment& attached_;
  const Deployment& deployment_;
  const Start& start_;
  const std::set<std::size_t> wanted_;
  const Record before_;
  std::set<std::size_t> started_;
  Units resumed_;
  Units by_orders_;  ///< agents whose processes are out of our hands
};

}  // namespace

void bring_up(Attachment& attached, const Start& start) {
  Starter(attached, start).run();
}

}  // namespace merit
