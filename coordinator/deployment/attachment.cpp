#include "coordinator/deployment/attachment.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "coordinator/experiment/director.hpp"
#include "coordinator/experiment/recorder.hpp"
#include "coordinator/input/scenario_reader.hpp"
#include "coordinator/input/scenario_writer.hpp"
#include "coordinator/system/files.hpp"
#include "coordinator/system/process.hpp"

namespace merit {
namespace {

constexpr std::chrono::seconds kConfirmPatience{10};

Roster inside_roster(const Deployment& deployment) {
  Roster roster{deployment.fleet, deployment.keys, {}};
  for (const Seat& seat : deployment.seats) roster.contacts.push_back(seat.contact);
  return roster;
}

}  // namespace

Attachment::Attachment(const Deployment& deployment, bool is_inside)
    : deployment_(deployment),
      plan_(plan_fleet(deployment.scenario)),
      site_(site_of(deployment)),
      launcher_(*site_),
      fleet_(plan_, is_inside ? inside_roster(deployment) : site_->roster(),
             is_inside ? static_cast<Launcher&>(remote_control_) : launcher_) {}

Scenario Attachment::standing_state() const {
  const std::filesystem::path path = deployment_.folder / "state.toml";
  Scenario state = deployment_.scenario;
  state.load = {.mw = state.load.at(0, state.load.mw), .known_to = state.load.known_to};
  state.events.clear();
  state.network.clear();
  state.duration_s.reset();
  state.expect = {};
  Notices ignored;
  return std::filesystem::exists(path) ? read_scenario(path, {}, ignored, &state) : state;
}

void Attachment::save_standing_state(const Scenario& state) const {
  write_file(deployment_.folder / "state.toml", script_toml(state));
}

void Attachment::require_agents() {
  fleet_.begin();
  const auto& readings = fleet_.readings();
  if (std::none_of(readings.begin(), readings.end(),
                   [](const UnitReading& one) { return one.is_running || one.has_left; })) {
    throw std::runtime_error(
        fmt::format("no agent answers; `merit up {}` starts them", deployment_.folder.string()));
  }
}

Result Attachment::observe() {
  const Scenario state = standing_state();
  const auto& readings = fleet_.readings();
  std::vector<UnitState> states;
  states.reserve(readings.size());
  for (const UnitReading& reading : readings) {
    const UnitState ended = reading.has_left ? UnitState::left : UnitState::crashed;
    states.push_back(reading.is_running ? UnitState::active : ended);
  }
  // An agent that is gone cannot say how it went, but its neighbours can.
  for (const UnitReading& reading : readings) {
    for (const LinkReport& link : reading.links) {
      for (std::size_t unit = 0; link.has_left && unit < states.size(); ++unit) {
        if (states[unit] == UnitState::crashed && state.units[unit].id == link.neighbour)
          states[unit] = UnitState::left;
      }
    }
  }
  Judge judge(state.units);
  const double load_mw = reported_load_mw(state.load_shares(), states, readings, state.load.mw);
  const Snapshot now{0, 0, judge.assess(states, readings, load_mw), states, readings};
  Result result = Recorder(state, false).finish(now);
  result.optimal_mw = judge.optimal_mw();
  return result;
}

void Attachment::clear_faults() {
  for (std::size_t unit = 0; unit < plan_.neighbours.size(); ++unit) {
    for (std::size_t neighbour = 0; neighbour < plan_.neighbours[unit].size(); ++neighbour)
      fleet_.set_faults(unit, neighbour, {}, 0);
    fleet_.set_clock_rate(unit, 1);
  }
}

void Attachment::finish() {
  launcher_.finish();
  const auto late = fleet_.wait_for_all(
      [&](std::size_t unit) {
        return !fleet_.readings()[unit].is_running || fleet_.client(unit).has_confirmed_all();
      },
      kConfirmPatience + 5 * std::chrono::duration<double>(plan_.algorithm.tick_s));
  if (!late.empty() && !is_interrupted())
    throw std::runtime_error(describe(late.front()) +
                             " did not confirm: " + site_->log_of(late.front(), 1));
  for (std::size_t unit = 0; unit < plan_.agents.size(); ++unit) {
    const std::string& refusal = fleet_.client(unit).refusal();
    if (!refusal.empty()) throw std::runtime_error(describe(unit) + " refused: " + refusal);
  }
}

std::string Attachment::describe(std::size_t unit) const {
  const Seat& seat = deployment_.seats[unit];
  return fmt::format(
      "unit {} {}at {}", in_quotes(plan_.agents[unit].id),
      deployment_.venue == Venue::hosts ? "on " + deployment_.hosts[seat.host].ssh + " " : "",
      seat.control);
}

void check_allowed(const Deployment& deployment, const Scenario& scenario) {
  constexpr std::string_view kCause =
      "this deployment was written with --no-faults, so its agents take no link or clock faults, "
      "and no quiet crash";
  if (deployment.allows_faults) return;
  for (const Event& event : scenario.events) {
    if (is_standing_fault(event.action) || event.is_quiet) throw InputError(event.place, kCause);
  }
  for (const NetworkChange& change : scenario.network) {
    if (!change.is_clean()) throw InputError({scenario.title}, kCause);
  }
}

}  // namespace merit
