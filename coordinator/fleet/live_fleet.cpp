#include "coordinator/fleet/live_fleet.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <csignal>
#include <numeric>
#include <thread>

#include "agent/net/descriptor_limit.hpp"
#include "coordinator/system/interrupt.hpp"

namespace merit {
namespace {

using Seconds = std::chrono::duration<double>;

// Agents of larger fleets report less often, so that the coordinator's load stays level.
constexpr std::size_t kReportsPerTick = 20;
constexpr Seconds kStartPatience{30};
// For an agent that is not our child: how late its answer may be before its host is asked whether
// it has ended, and how long it may be silent before it is not answering.
constexpr Seconds kUsualLateness{0.25};
constexpr Seconds kLongestSilence{1.5};
// A run's grid has a rank above this, the later the higher, and an onlooker's one below it.
constexpr std::uint64_t kMiddleRank = std::uint64_t{1} << 62U;

std::uint64_t microseconds_now() {
  return static_cast<std::uint64_t>(std::chrono::duration_cast<std::chrono::microseconds>(
                                        std::chrono::system_clock::now().time_since_epoch())
                                        .count());
}

}  // namespace

LiveFleet::LiveFleet(const Plan& plan, const Roster& roster, Launcher& launcher, Reports reports)
    : plan_(plan),
      launcher_(launcher),
      network_(roster.keys),
      codec_(roster.fleet),
      readings_(roster.contacts.size()),
      every_ticks_(static_cast<std::uint32_t>(
          reports == Reports::each_tick ? 1 + (readings_.size() - 1) / kReportsPerTick : 1000)),
      grid_rank_(kMiddleRank + microseconds_now()) {
  require_descriptors(roster.contacts.size() * Dialer::kMostDescriptors,
                      fmt::format("a coordinator of {} agents", roster.contacts.size()));
  for (const Contact& contact : roster.contacts)
    units_.push_back({AgentClient(network_, contact, every_ticks_)});
}

void LiveFleet::begin() {
  if (launcher_.owns_agents()) wake_owned_agents();
  origin_ = Clock::now();
}

void LiveFleet::wake_owned_agents() {
  const auto require = [&](std::string_view what,
                           const std::function<bool(std::size_t)>& condition) {
    const Seconds patience =
        kStartPatience +
        Seconds(plan_.algorithm.tick_s * static_cast<double>(100 + 10 * units_.size()));
    const auto late = wait_for_all(
        [&](std::size_t unit) {
          if (!launcher_.exit_status(unit)) return condition(unit);
          throw std::runtime_error(fmt::format("unit {} ended as it started: {}",
                                               plan_.agents[unit].id, launcher_.last_words(unit)));
        },
        patience);
    if (late.empty() || is_interrupted()) return;
    throw std::runtime_error(
        fmt::format("unit {} did not {} within {:.0f} s; is this host overloaded? A longer "
                    "algorithm.tick eases that",
                    plan_.agents[late.front()].id, what, patience.count()));
  };
  require("answer", [&](std::size_t unit) { return client(unit).telemetry().has_value(); });
  for (Remote& unit : units_) unit.client.order(order::SetMode{Mode::held});
  // A law that fails at once ends the run at its first tick.
  bool has_law_failed = false;
  require("link up with its neighbours", [&](std::size_t unit) {
    has_law_failed = has_law_failed || !readings_[unit].law.failure.empty();
    return has_law_failed || readings_[unit].status.is_ready();
  });
  for (Remote& unit : units_) unit.client.order(order::SetMode{Mode::running});
}

std::vector<std::size_t> LiveFleet::wait_for_all(const std::function<bool(std::size_t)>& condition,
                                                 Seconds patience) {
  const auto deadline = Clock::now() + patience;
  while (true) {
    poll();
    std::vector<std::size_t> late(units_.size());
    std::iota(late.begin(), late.end(), 0);
    std::erase_if(late, condition);
    if (late.empty() || Clock::now() >= deadline || is_interrupted()) return late;
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
  }
}

const std::vector<UnitReading>& LiveFleet::advance_to(std::uint64_t tick) {
  const auto due = origin_ + std::chrono::duration_cast<Clock::duration>(
                                 Seconds(static_cast<double>(tick) * plan_.algorithm.tick_s));
  tick_ = tick;
  // Orders go out at once, and subscriptions stay alive through a long tick.
  for (Remote& unit : units_) unit.client.flush(codec_);
  do {
    std::this_thread::sleep_until(std::min(due, Clock::now() + std::chrono::milliseconds(100)));
    poll();
  } while (Clock::now() < due && !is_interrupted());
  return readings_;
}

void LiveFleet::poll() {
  for (std::size_t unit = 0; unit < units_.size(); ++unit) {
    if (client(unit).poll(codec_)) {
      units_[unit].is_killed = false;
      repeat_standing_orders(unit);
    }
    note_start(unit);
    read(unit);
  }
}

void LiveFleet::repeat_standing_orders(std::size_t unit) {
  Remote& remote = units_[unit];
  for (const auto& [neighbour, faults] : remote.faults) remote.client.order(faults);
  if (remote.clock_rate != 1) remote.client.order(order::SetClockRate{remote.clock_rate});
  if (remote.limits != LimitChange{}) remote.client.order(order::SetLimits{remote.limits});
  if (remote.is_starting) remote.client.order(order::SetMode{Mode::running});
}

void LiveFleet::note_start(std::size_t unit) {
  Remote& remote = units_[unit];
  const auto& telemetry = remote.client.telemetry();
  if (!remote.is_starting || !telemetry || !remote.client.has_confirmed_all()) return;
  // A plant takes a moment to be read.
  remote.is_starting = telemetry->plant && telemetry->plant->condition == PlantCondition::starting;
}

void LiveFleet::forget_standing_orders() {
  for (Remote& unit : units_) {
    unit.client.withdraw_orders();
    unit.faults.clear();
    unit.clock_rate = 1;
    unit.limits = {};
  }
}

void LiveFleet::read(std::size_t unit) {
  const auto& telemetry = client(unit).telemetry();
  UnitReading& reading = readings_[unit];
  if (telemetry) {
    if (telemetry->mode != Mode::dormant) reading.status = telemetry->status;
    reading.counters = telemetry->counters;
    count_traffic(units_[unit], telemetry->counters);
    reading.law = telemetry->law;
    reading.links = telemetry->links;
    reading.plant = telemetry->plant;
    reading.line_prices = telemetry->line_prices;
    reading.measured = telemetry->measured;
    if (!launcher_.owns_agents()) reading.standing = telemetry->standing;
  }
  if (launcher_.owns_agents()) {
    const auto status = launcher_.exit_status(unit);
    reading.liveness = status ? Liveness::stopped : Liveness::answering;
    reading.has_left = status == 0 || reading.status.is_leaving;
    reading.is_running = !status && !reading.has_left;
    return;
  }
  reading.liveness = liveness_of(unit);
  if (telemetry ? telemetry->plant.has_value() : units_[unit].has_plant) age_plant(unit);
  // One that was started for this run counts as in from then on, as in the simulator.
  const bool is_out = telemetry && !units_[unit].is_starting &&
                      (telemetry->mode == Mode::dormant || telemetry->status.is_leaving);
  // Nobody knows that a silent device has stopped, so that is no clean leave.
  const bool is_ending = is_out && telemetry->mode == Mode::dormant && telemetry->status.is_leaving;
  const bool has_failed = is_out && !is_ending && telemetry->plant &&
                          !telemetry->plant->is_withdrawn() && !telemetry->plant->is_present;
  reading.has_left = is_out && !telemetry->has_crashed && !has_failed;
  reading.is_running = reading.liveness == Liveness::answering && !is_out;
  if (reading.liveness != Liveness::answering && is_said_to_have_left(unit))
    reading.has_left = true;
}

void LiveFleet::count_traffic(Remote& remote, const Counters& counters) {
  // What an agent had sent when it was first heard is not this run's, unless it has restarted.
  Counters before = remote.counted.value_or(counters);
  if (counters.sent < before.sent || counters.sent_bytes < before.sent_bytes) before = {};
  traffic_ += {counters.sent - before.sent, counters.sent_bytes - before.sent_bytes};
  remote.counted = counters;
}

/// What an agent said of its plant holds only while it answers.
void LiveFleet::age_plant(std::size_t unit) {
  const Remote& remote = units_[unit];
  UnitReading& reading = readings_[unit];
  PlantReport& plant = reading.plant ? *reading.plant : reading.plant.emplace();
  if (remote.is_killed || reading.liveness == Liveness::stopped) {
    plant = {.condition = PlantCondition::not_driven, .load_mw = plant.load_mw};
  } else if (reading.liveness != Liveness::answering) {
    plant.measured_mw = plant.output_mw();
    plant.condition = PlantCondition::unknown;
  } else if (remote.is_starting && plant.condition == PlantCondition::starting) {
    plant.measured_mw = remote.output_at_restart_mw;
  } else {
    return;
  }
  plant.is_stale = true;
  if (plant.condition != PlantCondition::starting) plant.state = name_of(plant.condition);
}

/// An agent that is gone cannot say how it went, but its neighbours can.
bool LiveFleet::is_said_to_have_left(std::size_t unit) const {
  for (const std::size_t other : plan_.neighbours[unit]) {
    for (const LinkReport& link : readings_[other].links) {
      if (link.has_left && readings_[other].is_running && link.neighbour == plan_.agents[unit].id)
        return true;
    }
  }
  return false;
}

Seconds LiveFleet::longest_silence() const {
  return kLongestSilence + Seconds(30 * plan_.algorithm.tick_s);
}

Liveness LiveFleet::liveness_of(std::size_t unit) {
  const AgentClient& line = client(unit);
  const bool is_starting = units_[unit].is_starting;
  const bool is_recent = (line.telemetry() || is_starting) && !line.is_given_up() &&
                         line.silence() < (is_starting ? kStartPatience : longest_silence());
  const bool is_late = line.unanswered_for() > kUsualLateness + Seconds(3 * plan_.algorithm.tick_s);
  if (is_recent && (!is_late || is_starting || !is_attached_)) return Liveness::answering;
  // Until attaching has had its say, no host is asked.
  if (!is_attached_) return Liveness::not_answering;
  const auto process =
      launcher_.process_of(unit, line.is_given_up() ? Clock::time_point() : line.heard_at());
  if (process == ProcessState::stopped) return Liveness::stopped;
  if (process == ProcessState::suspended) return Liveness::suspended;
  if (is_recent) return Liveness::answering;
  if (!process) return line.telemetry() ? readings_[unit].liveness : Liveness::not_answering;
  return process == ProcessState::unreachable ? Liveness::unreachable : Liveness::not_answering;
}

void LiveFleet::set_load(std::size_t unit, std::size_t owner, double mw) {
  // The load is metered again soon, so an agent that is silent need not have readings queue up.
  if (client(unit).silence() < longest_silence()) {
    client(unit).order(order::SetLoad{plan_.agents[owner].id, mw});
  }
}

void LiveFleet::start(std::size_t unit, std::optional<double> load_mw) {
  if (launcher_.is_foreign(unit)) {
    if (readings_[unit].is_running) crash(unit, false);
    return client(unit).order(order::SetMode{Mode::running});
  }
  launcher_.restart(unit);
  client(unit).reset();
  Remote& remote = units_[unit];
  remote.is_starting = true;
  remote.counted.emplace();
  remote.is_killed = false;
  const auto& plant = readings_[unit].plant;
  remote.output_at_restart_mw = plant ? plant->output_mw() : std::nullopt;
  const Generator& generator = plan_.agents[unit].generator;
  const double first_mw = generator.limits_mw().clamp(
      remote.output_at_restart_mw.value_or(plan_.agents[unit].joining_mw()));
  readings_[unit] = {.status = {.setpoint_mw = first_mw,
                                .p_mw = first_mw,
                                .zeta = generator.marginal_range().low,
                                .is_rearranging = true}};
  if (load_mw) set_load(unit, unit, *load_mw);
}

void LiveFleet::leave(std::size_t unit) {
  if (launcher_.is_foreign(unit)) return client(unit).order(order::SetMode{Mode::dormant});
  launcher_.signal(unit, SIGTERM);
}

void LiveFleet::crash(std::size_t unit, bool is_quiet) {
  units_[unit].is_starting = false;
  // The kernel would close a killed process's connections, so a quiet crash is acted out.
  if (is_quiet || launcher_.is_foreign(unit))
    client(unit).order(order::Crash{.hangs_up = !is_quiet});
  if (is_quiet) return;
  launcher_.signal(unit, SIGKILL);
  units_[unit].is_killed = !launcher_.is_foreign(unit);
}

void LiveFleet::set_paused(std::size_t unit, bool paused) {
  launcher_.signal(unit, paused ? SIGSTOP : SIGCONT);
  if (!paused) client(unit).forgive_silence();
}

void LiveFleet::set_clock_rate(std::size_t unit, double rate) {
  units_[unit].clock_rate = rate;
  client(unit).order(order::SetClockRate{rate});
}

void LiveFleet::set_limits(std::size_t unit, const LimitChange& limits) {
  units_[unit].limits = limits;
  client(unit).order(order::SetLimits{limits});
}

void LiveFleet::measure(std::size_t unit, const Measurement& measurement) {
  // An agent that is frozen must not wake to a queue of these.
  if (tick_ % every_ticks_ == 0 && client(unit).silence() < longest_silence())
    client(unit).tell(order::Measure{measurement, grid_rank_}, codec_);
}

void LiveFleet::yield_to_other_grids() {
  grid_rank_ = kMiddleRank - microseconds_now();
}

bool LiveFleet::is_on_other_grid() const {
  return std::any_of(readings_.begin(), readings_.end(), [&](const UnitReading& one) {
    return one.is_running && one.measured && one.measured->grid > grid_rank_;
  });
}

void LiveFleet::declare_tripped(std::size_t unit, std::size_t tripped) {
  client(unit).order(order::DeclareTripped{plan_.agents[tripped].id});
}

void LiveFleet::set_faults(std::size_t unit, std::size_t neighbour, const LinkFaults& faults,
                           std::uint64_t seed) {
  const order::SetFaults order{plan_.agents[unit].neighbours[neighbour].id, faults, seed};
  units_[unit].faults[neighbour] = order;
  client(unit).order(order);
}

}  // namespace merit
