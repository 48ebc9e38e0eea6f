// `merit play`, and `merit watch`, which plays nothing for as long as it is left running.
#include <fmt/core.h>

#include <algorithm>

#include "coordinator/cli/session.hpp"
#include "coordinator/deployment/attachment.hpp"
#include "coordinator/system/files.hpp"
#include "coordinator/system/process.hpp"

namespace merit {
namespace {

constexpr unsigned kLogLines = 10'000;

void resume_paused(Attachment& attached, const Result& result) {
  for (std::size_t unit = 0; unit < result.states.size(); ++unit) {
    if (result.states[unit] == UnitState::paused) attached.fleet().set_paused(unit, false);
  }
}

}  // namespace

int command_play(const DeploymentOptions& options) {
  const Deployment deployment = Deployment::open(options.folder);
  ScenarioOptions source = options.run.scenario;
  if (source.file.empty()) source.file = deployment.folder / "scenario.toml";
  const Scenario scenario = source.read(&deployment.scenario);
  check_allowed(deployment, scenario);
  Session session(scenario, options.run);

  catch_interrupts();
  Attachment attached(deployment);
  attached.require_agents();
  // A scenario means the same whatever was done by hand before it.
  attached.clear_faults();
  const bool is_measured =
      std::any_of(scenario.plants.begin(), scenario.plants.end(),
                  [](const auto& entry) { return entry.second.load.has_value(); });
  const Result result = session.play(attached.plan(), attached.fleet(),
                                     is_measured ? Metering::by_hand : Metering::by_scenario);
  const int status = session.report(attached.plan(), result, true);

  attached.clear_faults();
  resume_paused(attached, result);
  Scenario state = attached.standing_state();
  state.load.mw = result.verdict.load_mw - result.verdict.losses_mw;
  state.events.clear();
  attached.save_standing_state(state);
  attached.finish();
  for (std::size_t unit = 0; session.log_folder() && unit < deployment.seats.size(); ++unit) {
    write_file(*session.log_folder() / (deployment.name_of(unit) + ".log"),
               attached.site().log_of(unit, kLogLines));
  }
  return status;
}

int command_watch(const DeploymentOptions& options) {
  const Deployment deployment = Deployment::open(options.folder);
  Attachment attached(deployment, options.is_inside);
  Scenario state = attached.standing_state();
  state.duration_s = 1e9;
  RunOptions run = options.run;
  if (!run.http) run.http = "127.0.0.1:0";
  Session session(state, run);
  session.forbid([&](const Event& event) {
    Scenario asked{.events = {event}};
    check_allowed(deployment, asked);
    if (options.is_inside && event.action == Action::pause)
      throw InputError(event.place, "a pause needs Docker, which is out of reach in here");
  });

  catch_interrupts();
  const Result result = session.play(attached.plan(), attached.fleet(), Metering::by_hand);
  resume_paused(attached, result);
  if (!options.is_inside) {
    // What was done on the page stands, and `merit ctl` must know of it.
    state.duration_s.reset();
    state.load.mw = result.verdict.load_mw - result.verdict.losses_mw;
    state.events.clear();
    for (const EventOutcome& outcome : result.events) {
      if (is_standing_fault(outcome.event.action))
        state.events.emplace_back(outcome.event).at_s = 0;
    }
    attached.save_standing_state(state);
  }
  attached.finish();
  if (run.out) session.report(attached.plan(), result, true);
  return kDone;
}

}  // namespace merit
