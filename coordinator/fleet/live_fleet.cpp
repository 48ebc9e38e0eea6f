#include "coordinator/fleet/live_fleet.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <csignal>
#include <numeric>
#include <thread>

#include "coordinator/system/process.hpp"

namespace merit {
namespace {

using Seconds = std::chrono::duration<double>;

// Agents of larger fleets report less often, so that the coordinator's load stays level.
constexpr std::size_t kReportsPerTick = 20;
constexpr Seconds kStartPatience{30};
constexpr Seconds kAttachPatience{3};
// An agent that is not our child counts as crashed after this long without a word.
constexpr Seconds kLongestSilence{1.5};

}  // namespace

LiveFleet::LiveFleet(const Plan& plan, const Roster& roster, Launcher& launcher)
    : plan_(plan),
      launcher_(launcher),
      network_(roster.keys),
      codec_(roster.fleet),
      readings_(roster.contacts.size()) {
  allow_many_descriptors();
  const auto every_ticks = static_cast<std::uint32_t>(1 + (readings_.size() - 1) / kReportsPerTick);
  for (const Contact& contact : roster.contacts)
    units_.push_back({AgentClient(network_, contact, every_ticks)});
}

void LiveFleet::begin() {
  if (launcher_.control() == Control::children) {
    wake_owned_agents();
  } else {
    wait_for_all([&](std::size_t unit) { return client(unit).telemetry().has_value(); },
                 kAttachPatience + 3 * Seconds(plan_.algorithm.tick_s));
  }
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
  require("link up with its neighbours",
          [&](std::size_t unit) { return readings_[unit].status.is_ready(); });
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
    if (client(unit).poll(codec_)) repeat_standing_orders(unit);
    read(unit);
  }
}

void LiveFleet::repeat_standing_orders(std::size_t unit) {
  Remote& remote = units_[unit];
  for (const auto& [neighbour, faults] : remote.faults) remote.client.order(faults);
  if (remote.clock_rate != 1) remote.client.order(order::SetClockRate{remote.clock_rate});
  if (remote.is_starting && launcher_.control() == Control::children)
    remote.client.order(order::SetMode{Mode::running});
  remote.is_starting = false;
}

void LiveFleet::read(std::size_t unit) {
  const Remote& remote = units_[unit];
  UnitReading& reading = readings_[unit];
  const auto& telemetry = remote.client.telemetry();
  if (telemetry) {
    if (telemetry->mode != Mode::dormant) reading.status = telemetry->status;
    reading.counters = telemetry->counters;
    reading.links = telemetry->links;
    reading.plant = telemetry->plant;
  }
  if (launcher_.control() == Control::children) {
    const auto status = launcher_.exit_status(unit);
    reading.is_running = !status;
    reading.has_left = status == 0 || reading.status.is_leaving;
    if (reading.has_left) reading.is_running = false;
    return;
  }
  const Seconds allowed =
      remote.is_starting ? kStartPatience : kLongestSilence + Seconds(30 * plan_.algorithm.tick_s);
  const bool is_out =
      telemetry && (telemetry->mode == Mode::dormant || telemetry->status.is_leaving);
  reading.has_left = is_out && !telemetry->has_crashed;
  reading.is_running =
      (telemetry || remote.is_starting) && !is_out && remote.client.silence() < allowed;
}

void LiveFleet::set_load(std::size_t unit, std::size_t owner, double mw) {
  // The load is metered again soon, so an agent that is silent need not have readings queue up.
  if (client(unit).silence() < kLongestSilence + Seconds(30 * plan_.algorithm.tick_s)) {
    client(unit).order(order::SetLoad{plan_.agents[owner].id, mw});
  }
}

void LiveFleet::start(std::size_t unit, std::optional<double> load_mw) {
  if (launcher_.control() == Control::commands) {
    if (readings_[unit].is_running) crash(unit, false);
    return client(unit).order(order::SetMode{Mode::running});
  }
  launcher_.restart(unit);
  client(unit).reset();
  units_[unit].is_starting = true;
  const Generator& generator = plan_.agents[unit].generator;
  readings_[unit] = {.status = {.setpoint_mw = generator.limits_mw().low,
                                .p_mw = generator.limits_mw().low,
                                .zeta = generator.marginal_range().low,
                                .is_rearranging = true}};
  if (load_mw) set_load(unit, unit, *load_mw);
}

void LiveFleet::leave(std::size_t unit) {
  if (launcher_.control() == Control::commands) client(unit).order(order::SetMode{Mode::dormant});
  launcher_.signal(unit, SIGTERM);
}

void LiveFleet::crash(std::size_t unit, bool is_quiet) {
  // The kernel would close a killed process's connections, so a quiet crash is acted out.
  if (is_quiet || launcher_.control() == Control::commands)
    client(unit).order(order::Crash{.hangs_up = !is_quiet});
  if (!is_quiet) launcher_.signal(unit, SIGKILL);
}

void LiveFleet::set_paused(std::size_t unit, bool paused) {
  launcher_.signal(unit, paused ? SIGSTOP : SIGCONT);
  if (!paused) client(unit).forgive_silence();
}

void LiveFleet::set_clock_rate(std::size_t unit, double rate) {
  units_[unit].clock_rate = rate;
  client(unit).order(order::SetClockRate{rate});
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
