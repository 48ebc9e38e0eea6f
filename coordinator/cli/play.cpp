#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "coordinator/cli/operation.hpp"
#include "coordinator/cli/session.hpp"
#include "coordinator/deployment/locks.hpp"
#include "coordinator/operation/events.hpp"
#include "coordinator/operation/guardian.hpp"
#include "coordinator/operation/reconcile.hpp"
#include "coordinator/operation/record_follower.hpp"
#include "coordinator/operation/scripted_moves.hpp"
#include "coordinator/system/interrupt.hpp"

namespace merit {
namespace {

bool is_of_faults(const Gap& gap) {
  return gap.difference.kind == DifferenceKind::faults ||
         gap.difference.kind == DifferenceKind::first_release;
}

void check_playable(Attachment& attached, const Event& event) {
  check_allowed(attached.deployment(), event);
  if (event.action == Action::pause && attached.launcher().is_foreign(event.unit))
    throw InputError(event.place, "an agent that was started by hand cannot be paused from here");
}

void check_playable(Attachment& attached, const Scenario& scenario) {
  for (const Event& event : scenario.events) check_playable(attached, event);
  for (const NetworkChange& change : scenario.network) {
    if (!change.is_clean())
      check_playable(attached, {.action = Action::network, .place = {scenario.title}});
  }
  const Load& deployed = attached.deployment().scenario.load;
  if (scenario.has_metered_load() && (scenario.load.varies() || scenario.load.mw != deployed.mw))
    throw InputError({scenario.title}, "the load cannot be set or moved, because plants report it");
  if (!attached.files().has_other_units) return;
  throw InputError({attached.deployment().given_folder},
                   "the results would be judged by other costs than the agents have: " +
                       attached.files().differences.front().text());
}

/// One playing of a scenario on a deployment, with the record kept in step.
class Playing {
 public:
  Playing(Attachment& attached, const Scenario& scenario, FileLock claim)
      : attached_(attached),
        deployment_(attached.deployment()),
        scenario_(scenario),
        claim_(std::move(claim)),
        moves_(attached) {}

  /// A scenario means the same whatever was done by hand before it. The caller has the turn.
  void begin() {
    const auto shares = scenario_.load_shares();
    attached_.store().edit([&](Record& record) {
      record.is_down = false;
      record.faults = record.faults_after_play.emplace();
      if (is_metered_here()) record.load_mw = scenario_.load.at(0, scenario_.load.mw);
      for (auto& [bus, extra_mw] : record.buses.extra_mw) {
        extra_mw = 0;
        if (!shares[bus]) attached_.fleet().set_load(bus, bus, 0);
      }
    });
    const auto gaps = close_gaps(attached_, {.matters = is_of_faults});
    if (!gaps.empty())
      throw Failure("the faults that were set by hand cannot be cleared", differences_in(gaps));
    follower_.emplace(attached_);
    for (const NetworkChange& change : scenario_.network) {
      if (change.values != NetworkChange{}.values && (change.link || !change.is_clean()))
        follower_->announce({.action = Action::network, .network = change});
    }
  }

  Result play(Session& session) {
    const SessionHooks hooks{
        .announce = [&](const Event& event) { announce(event); },
        .route = [&](std::vector<Event> by_hand) { return with_news(std::move(by_hand)); },
        .goes_on = [&](const Snapshot& now) { return follow(now); },
        .differences =
            [&] { return differences_in(compare(attached_, attached_.store().read())); }};
    Result result =
        session.play(attached_.plan(), attached_.fleet(),
                     is_metered_here() ? Metering::by_scenario : Metering::by_hand, hooks);
    for (const std::size_t unit : deployment_.all_units()) {
      const Liveness liveness = result.readings[unit].liveness;
      const bool is_deaf = liveness != Liveness::answering && liveness != Liveness::stopped &&
                           !pauses_.contains(unit) &&
                           attached_.fleet().client(unit).has_open_orders();
      if (is_deaf || liveness == Liveness::unreachable)
        result.failures.push_back("not every order arrived: " + silence_of(attached_, unit).text());
    }
    if (attached_.store().read().is_down) result.failures.emplace_back("the fleet was taken down");
    if (std::none_of(result.states.begin(), result.states.end(), produces))
      result.failures.emplace_back("no unit is running");
    return result;
  }

  /// Undoes its pauses and its faults, and returns what failed.
  Differences end() {
    const CleaningUp cleaning_up;
    Differences failures = attached_.launcher().finish();
    LiveFleet& fleet = attached_.fleet();
    // A unit that the last events restarted must still be let in.
    fleet.wait_for_all([&](std::size_t unit) { return !fleet.is_starting(unit); },
                       attached_.patience());
    for (const std::size_t unit : deployment_.all_units()) {
      const std::string& refusal = fleet.client(unit).refusal();
      if (!refusal.empty())
        failures.push_back({.unit = deployment_.seats[unit].id,
                            .what = deployment_.describe(unit) + " refused: " + refusal});
    }
    fleet.forget_standing_orders();
    const bool is_down = attached_.store()
                             .edit([&](Record& record) {
                               if (load_mw_ && !record.is_down) record.load_mw = load_mw_;
                             })
                             .is_down;
    claim_.reset();
    pauses_.clear();
    if (is_down) return failures;
    for (Difference& failure : tidy_up(attached_)) failures.push_back(std::move(failure));
    // What an agent said just before it was killed must not stand.
    attached_.look_again(deployment_.all_units());
    attached_.greet();
    const auto matters = [](const Gap& gap) {
      return is_of_faults(gap) || (gap.unit && !gap.orders.empty());
    };
    for (Difference& left :
         differences_in(close_gaps(attached_, {.matters = matters, .has_turn = false})))
      failures.push_back(std::move(left));
    return failures;
  }

  /// What the results take to be so, and was not seen. It may wait for a ramp.
  Differences unseen(const Result& result) {
    Differences failures = moves_.await_all();
    if (!scenario_.expect.max_mismatch_mw) return failures;
    for (const std::size_t unit : attached_.unmeasured_plants(result)) {
      failures.push_back({.what = fmt::format("expect.max_mismatch_mw cannot be checked, since the "
                                              "output of {} is not measured",
                                              deployment_.describe(unit))});
    }
    return failures;
  }

  /// Of plants that are driven again, the end of the run says nothing.
  void warn_of_undriven_plants(Differences& differences) const {
    for (const std::size_t unit : undriven_) {
      const std::string& id = deployment_.seats[unit].id;
      const auto is_its = [&](const Difference& one) {
        return one.kind == DifferenceKind::plant && one.unit == id;
      };
      if (attached_.fleet().readings()[unit].liveness == Liveness::stopped &&
          std::any_of(differences.begin(), differences.end(), is_its))
        continue;
      differences.push_back(
          {DifferenceKind::plant, id,
           deployment_.describe(unit) + " crashed, and its plant was not driven for a while",
           "mismatch and unserved energy leave out whatever it made meanwhile"});
    }
  }

 private:
  [[nodiscard]] bool is_metered_here() const { return !scenario_.has_metered_load(); }

  void announce(const Event& event) {
    if (event.action == Action::pause && !pauses_.contains(event.unit)) {
      if (auto claim = try_claim(deployment_.folder, deployment_.name_of(event.unit)))
        pauses_.emplace(event.unit, std::move(*claim));
    }
    follower_->announce(event);
    moves_.note(event);
  }

  /// Units that others stop or start are noticed as any surprise is.
  std::vector<Event> with_news(std::vector<Event> by_hand) {
    std::vector<Event> events = follower_->news();
    std::erase_if(events, [](const Event& event) { return !is_standing_fault(event.action); });
    for (Event& event : by_hand) {
      announce(event);
      events.push_back(std::move(event));
    }
    return events;
  }

  bool follow(const Snapshot& now) {
    moves_.follow();
    for (const auto& [unit, settings] : deployment_.scenario.plants) {
      const auto& plant = now.readings[unit].plant;
      if (now.states[unit] == UnitState::crashed && plant &&
          plant->condition == PlantCondition::not_driven)
        undriven_.insert(unit);
    }
    // The record's load is told to agents that expect it, whose trims may have found it already.
    const bool is_untold = !scenario_.load.is_metered && deployment_.scenario.load.is_metered;
    if (is_metered_here() && !now.grid.is_real)
      load_mw_ = is_untold ? scenario_.load.at(0, scenario_.load.mw)
                           : now.verdict.load_mw - now.verdict.losses_mw;
    for (auto pause = pauses_.begin(); pause != pauses_.end();) {
      const std::size_t unit = pause->first;
      if (now.states[unit] == UnitState::paused) {
        ++pause;
        continue;
      }
      const auto resume = [&](Record& record) {
        if (record.state_of(unit) == UnitState::paused) record.absences.erase(unit);
      };
      attached_.store().edit(resume, Sync::later);
      pause = pauses_.erase(pause);
    }
    return !attached_.store().read().is_down;
  }

  Attachment& attached_;
  const Deployment& deployment_;
  const Scenario& scenario_;
  std::optional<FileLock> claim_;
  ScriptedMoves moves_;
  std::set<std::size_t> undriven_;  ///< units whose plants were so after a crash
  std::map<std::size_t, FileLock> pauses_;
  std::optional<RecordFollower> follower_;
  std::optional<double> load_mw_;  ///< at the last tick
};

void copy_logs(Attachment& attached, const std::filesystem::path& folder) {
  constexpr unsigned kLogLines = 10'000;
  const Deployment& deployment = attached.deployment();
  for (const auto& [unit, text] : attached.site().logs(deployment.all_units(), kLogLines))
    write_file(folder / (deployment.name_of(unit) + ".log"), text);
}

}  // namespace

int command_play(const DeploymentOptions& options) {
  std::optional<FileLock> turn = begin_turn(options);
  AttachOptions how = attach_options(options);
  how.follows_ticks = true;
  Attachment attached(options.folder, how);
  const Deployment& deployment = attached.deployment();
  ScenarioOptions source = options.run.scenario;
  if (source.file.empty()) source.file = deployment.folder / "scenario.toml";
  const Scenario scenario = source.read(&deployment.scenario);
  attached.launcher().act(Act::look, deployment.all_units());
  check_playable(attached, scenario);
  Session session(scenario, options.run);
  session.forbid([&](const Event& event) { check_playable(attached, event); });
  require_agents(attached);
  forget_ended_trips(attached);
  auto claim = try_claim(deployment.folder, kPlayClaim);
  if (!claim) throw Failure("another scenario is being played here; wait for its end", {});

  const Guardian guardian(deployment.folder, options.adopts);
  Playing playing(attached, scenario, std::move(*claim));
  Result result;
  try {
    playing.begin();
    turn.reset();
    result = playing.play(session);
  } catch (...) {
    playing.end();
    throw;
  }
  for (const Difference& failure : playing.end()) result.failures.push_back(failure.text());
  for (const Difference& failure : is_interrupted() ? Differences() : playing.unseen(result))
    result.failures.push_back(failure.text());
  for (const std::size_t unit : deployment.all_units()) {
    if (result.states[unit] == UnitState::crashed)
      result.readings[unit].liveness = attached.fleet().readings()[unit].liveness;
  }
  result.differences = lasting_differences(attached);
  playing.warn_of_undriven_plants(result.differences);
  if (session.log_folder()) copy_logs(attached, *session.log_folder());
  return session.report(attached.plan(), result, true);
}

}  // namespace merit
