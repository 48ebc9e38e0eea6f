#include "coordinator/operation/attachment.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "coordinator/experiment/grid_loop.hpp"
#include "coordinator/experiment/recorder.hpp"
#include "coordinator/experiment/reported_load.hpp"

namespace merit {
namespace {

/// Tuning the gains of a large fleet takes seconds, and most commands need only its links.
Plan plan_for(Scenario scenario, const AttachOptions& options) {
  if (!options.follows_ticks) scenario.algorithm.mode = GainMode::fixed;
  return plan_fleet(scenario);
}

}  // namespace

Attachment::Attachment(const std::filesystem::path& folder, AttachOptions options)
    : options_(std::move(options)),
      deployment_(Deployment::open(folder)),
      plan_(plan_for(deployment_.scenario, options_)),
      files_(AgentFiles::read(deployment_, plan_)),
      store_(deployment_),
      site_(site_of(deployment_, options_.site)),
      launcher_(deployment_, *site_) {}

LiveFleet& Attachment::fleet() {
  if (!fleet_) {
    fleet_.emplace(plan_, site_->roster(), launcher_,
                   options_.follows_ticks ? Reports::each_tick : Reports::when_asked);
    for (const auto& [unit, plant] : deployment_.scenario.plants) fleet_->expect_plant(unit);
  }
  return *fleet_;
}

void Attachment::require_ownership() {
  if (const auto owner = options_.adopts ? std::nullopt : site_->other_owner())
    throw NotOwner(deployment_, *owner);
}

Seconds Attachment::patience() const {
  // A login takes more round trips than a handshake does.
  return Seconds(3 + 3 * plan_.algorithm.tick_s + 0.04 * static_cast<double>(plan_.agents.size())) +
         2 * site_->login_time();
}

void Attachment::greet() {
  constexpr Seconds kUsualAnswer{0.25};
  const auto answers = [&](std::size_t unit) {
    return fleet().readings()[unit].liveness == Liveness::answering;
  };
  const Survey survey = launcher_.act(Act::look, fleet().wait_for_all(answers, kUsualAnswer));
  const auto is_decided = [&](std::size_t unit) {
    const auto seen = survey.find(unit);
    return seen == survey.end() || answers(unit) || seen->second.state == ProcessState::stopped ||
           seen->second.state == ProcessState::suspended;
  };
  fleet().wait_for_all(is_decided, patience());
  fleet().set_attached();
  fleet().poll();
}

void Attachment::look_again(const Units& units) {
  const Survey survey = launcher_.act(Act::look, units);
  fleet().poll();
  for (const auto& [unit, seen] : survey) {
    if (seen.state == ProcessState::stopped || seen.state == ProcessState::suspended)
      fleet().client(unit).give_up();
  }
  fleet().poll();
}

bool Attachment::has_agents() {
  const auto& readings = fleet().readings();
  return std::any_of(readings.begin(), readings.end(),
                     [](const UnitReading& one) { return one.liveness == Liveness::answering; });
}

bool Attachment::is_ramping_down(std::size_t unit) {
  const UnitReading& seen = fleet().readings()[unit];
  const auto& telemetry = fleet().client(unit).telemetry();
  return seen.live_plant() != nullptr && seen.standing && seen.standing->mode == Mode::dormant &&
         telemetry && (seen.is_running || telemetry->status.is_leaving);
}

bool Attachment::is_put_out(std::size_t unit) {
  const UnitReading& seen = fleet().readings()[unit];
  const auto& telemetry = fleet().client(unit).telemetry();
  return !seen.is_running &&
         !(seen.liveness == Liveness::answering && telemetry && telemetry->status.is_leaving);
}

void Attachment::enter(const Event& event, Record& record) {
  const Scenario& scenario = deployment_.at_rest;
  if (event.action == Action::load)
    record.load_mw =
        scenario.change_load(event, record.buses, record.load_mw.value_or(scenario.load.mw));
  record.apply(event);
  if (event.action == Action::trip && denies_trip(event.unit, record))
    record.tripped.erase(event.unit);
}

bool Attachment::denies_trip(std::size_t unit, const Record& record) {
  // The last word of a unit that has just been made to crash may still say that it runs.
  return record.state_of(unit) == UnitState::active && fleet().readings()[unit].is_running;
}

Record Attachment::without_ended_trips(Record record) {
  std::erase_if(record.tripped, [&](std::size_t unit) { return denies_trip(unit, record); });
  return record;
}

const std::map<std::size_t, PlantFate>& Attachment::plant_fates() {
  Units unread;
  for (const auto& [unit, plant] : deployment_.scenario.plants) {
    if (fleet().readings()[unit].liveness != Liveness::stopped) {
      fates_.erase(unit);
    } else if (!fates_.contains(unit)) {
      unread.push_back(unit);
    }
  }
  for (const auto& [unit, line] : site_->logs(unread, 1))
    fates_[unit] = PlantFate::by_last_words(std::string(trimmed(line)));
  return fates_;
}

PlantFate Attachment::plant_fate(std::size_t unit) {
  const auto plant = deployment_.scenario.plants.find(unit);
  if (plant == deployment_.scenario.plants.end()) return {};
  if (const auto& fates = plant_fates(); fates.contains(unit)) return fates.at(unit);
  const auto& report = fleet().client(unit).telemetry();
  return report ? PlantFate::by_report(*report, plant->second.holds_when_out) : PlantFate::untold();
}

Differences Attachment::plants_left_on() {
  Differences left;
  for (const auto& [unit, fate] : plant_fates()) {
    if (fate.kind == PlantFate::Kind::stopped) continue;
    left.push_back(
        {DifferenceKind::plant, deployment_.seats[unit].id,
         deployment_.describe(unit) + " " + fate.what,
         "the totals leave it out until " + deployment_.command("up") + " drives it again"});
  }
  return left;
}

Units Attachment::unmeasured_plants(const Result& run) {
  const auto& fates = plant_fates();
  Units units;
  for (const auto& [unit, plant] : deployment_.scenario.plants) {
    const bool is_off = fates.contains(unit) && fates.at(unit).kind == PlantFate::Kind::stopped;
    const bool is_measured = run.states[unit] != UnitState::paused &&
                             run.readings[unit].has_fresh_output() &&
                             fleet().readings()[unit].has_fresh_output();
    if (!is_off && !is_measured) units.push_back(unit);
  }
  return units;
}

Result Attachment::observe() {
  const Record& record = store_.read();
  const Scenario& scenario = deployment_.at_rest;
  const auto& readings = fleet().readings();
  std::vector<UnitState> states;
  std::vector<UnitState> judged;
  std::vector<std::string> held;
  const bool is_any_up = has_agents();
  for (const std::size_t unit : deployment_.all_units()) {
    const bool has_left = readings[unit].liveness == Liveness::stopped &&
                          (record.is_down || record.state_of(unit) == UnitState::left);
    UnitState& state = states.emplace_back(has_left ? UnitState::left : readings[unit].state());
    // With nobody left to say so, a unit that is stopped may never have started.
    if (state == UnitState::crashed && !is_any_up && record.state_of(unit) != UnitState::crashed)
      state = UnitState::unknown;
    // A frozen agent cannot say what its unit produces.
    judged.push_back(state == UnitState::paused ? UnitState::unknown : state);
    if (state == UnitState::crashed && scenario.algorithm.on_silence == OnSilence::hold &&
        !record.tripped.contains(unit) && readings[unit].live_plant() == nullptr)
      held.push_back(scenario.units[unit].id);
  }
  Judge judge(scenario);
  const double asked_mw = record.load_mw.value_or(scenario.load.mw);
  const double load_mw = scenario.load.is_metered
                             ? reported_load_mw(scenario.load_shares(), judged, readings, asked_mw)
                             : asked_mw;
  const GridState grid = reported_grid(scenario, record, load_mw, judged, readings);
  const Snapshot now{0, 0, judge.assess(judged, readings, load_mw, grid), states, readings, grid};
  Result result = Recorder(scenario, false).finish(now);
  result.take_optimum(judge);
  if (is_any_up && !grid.frequency_hz) result.perhaps_held = std::move(held);
  return result;
}

}  // namespace merit
