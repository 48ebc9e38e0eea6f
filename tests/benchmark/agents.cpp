// What real agents cost and how soon they finish.
#include <fmt/core.h>

#include <algorithm>
#include <deque>
#include <sstream>
#include <thread>

#include "coordinator/experiment/player.hpp"
#include "coordinator/fleet/child_launcher.hpp"
#include "coordinator/fleet/live_fleet.hpp"
#include "coordinator/model/topology.hpp"
#include "tests/benchmark/benchmark.hpp"
#include "tests/support/files.hpp"

namespace merit {
namespace {

using Seconds = std::chrono::duration<double>;

// A subscription's lease must run out before agents do nothing but their own work.
constexpr Seconds kWarmUp{5.5};

struct Usage {
  double cpu_us_per_tick = 0;
  double late_share = 0;
  double p99_ms = 0;

  [[nodiscard]] std::string text() const {
    return fmt::format("{:.0f} µs of CPU a tick, {:.2f}% late, p99 {:.1f} ms", cpu_us_per_tick,
                       100 * late_share, p99_ms);
  }
};

/// Of all threads of all these processes, over `window`.
double cpu_us_per_tick(const std::vector<pid_t>& ids, Seconds window, double tick_s) {
  const auto total_ns = [&] {
    double sum = 0;
    for (const pid_t id : ids) {
      for (const auto& thread :
           std::filesystem::directory_iterator(fmt::format("/proc/{}/task", id)))
        sum += std::stod(content_of(thread.path() / "schedstat"));
    }
    return sum;
  };
  std::this_thread::sleep_for(kWarmUp);
  const double before = total_ns();
  std::this_thread::sleep_for(window);
  return (total_ns() - before) / 1000 / (static_cast<double>(ids.size()) * window.count() / tick_s);
}

Scenario fleet_at(double tick_s, bool keeps_moving = false) {
  Scenario scenario = benchmark_fleet();
  // With the paper's gains the fleet takes hours to come to rest, and needs no coordinator for it.
  if (keeps_moving) scenario.algorithm = {.mode = GainMode::fixed, .gains = kPaperGains};
  scenario.algorithm.tick_s = tick_s;
  return scenario;
}

std::vector<pid_t> start_and_detach(const Plan& plan, ChildLauncher& launcher) {
  LiveFleet fleet(plan, launcher.roster(), launcher);
  fleet.begin();
  fleet.wait_for_all([&](std::size_t unit) { return fleet.client(unit).has_confirmed_all(); },
                     Seconds(10));
  std::vector<pid_t> ids(plan.agents.size());
  for (std::size_t unit = 0; unit < ids.size(); ++unit) ids[unit] = launcher.process_id(unit);
  return ids;
}

Usage usage_of_agents(double tick_s, bool is_encrypted, bool keeps_moving, Seconds window) {
  const Plan plan = plan_fleet(fleet_at(tick_s, keeps_moving));
  ChildLauncher launcher(plan, std::nullopt, is_encrypted);
  Usage usage{cpu_us_per_tick(start_and_detach(plan, launcher), window, tick_s)};
  LiveFleet fleet(plan, launcher.roster(), launcher);
  fleet.wait_for_all([&](std::size_t unit) { return fleet.client(unit).telemetry().has_value(); },
                     Seconds(10));
  for (const UnitReading& reading : fleet.readings()) {
    const Counters& counters = reading.counters;
    usage.late_share += static_cast<double>(counters.late_ticks) /
                        static_cast<double>(counters.ticks * plan.agents.size());
    usage.p99_ms = std::max(usage.p99_ms, 1000 * counters.lateness_p99_s);
  }
  return usage;
}

std::size_t steady_message_bytes() {
  constexpr std::uint64_t kMicrosecondsSince1970 = 1'800'000'000'000'000;
  const Message message{.values = {1, 1, 1},
                        .greeting = {.incarnation = kMicrosecondsSince1970,
                                     .sequence = 1000,
                                     .echo_incarnation = kMicrosecondsSince1970,
                                     .echo_sequence = 1000,
                                     .link = LinkPhase::counted,
                                     .hearing = true,
                                     .note_echo = 9,
                                     .ledger_echo = 9}};
  return Codec("fleet").encode(1, 1, message).size();
}

Usage usage_of_bare_loops(double tick_s, bool is_encrypted, Seconds window) {
  const Adjacency listeners = benchmark_fleet().graph.listeners();
  const std::vector<ReservedPort> ports(listeners.size());
  const auto address = [&](std::size_t unit) {
    return fmt::format("127.0.0.1:{}", ports[unit].port());
  };
  const std::string key = is_encrypted ? KeyPair::generate().secret_key : "-";
  std::deque<Descriptor> outputs;
  std::deque<Process> loops;
  std::vector<pid_t> ids;
  for (std::size_t unit = 0; unit < listeners.size(); ++unit) {
    Arguments arguments{sibling_program("merit-bench"),
                        "bare",
                        std::to_string(tick_s),
                        std::to_string((kWarmUp + window).count() + 1),
                        std::to_string(steady_message_bytes()),
                        key,
                        address(unit)};
    for (const std::size_t other : listeners[unit]) arguments.push_back(address(other));
    const Descriptor& output = outputs.emplace_back(Descriptor::in_memory());
    ids.push_back(loops.emplace_back(arguments, Descriptor::in_memory(), output, output).id());
  }
  Usage usage{cpu_us_per_tick(ids, window, tick_s)};
  for (std::size_t unit = 0; unit < loops.size(); ++unit) {
    loops[unit].wait_for(Seconds(10));
    double ticks = 1;
    double late_ticks = 0;
    double p99_s = 0;
    std::istringstream(outputs[unit].content()) >> ticks >> late_ticks >> p99_s;
    usage.late_share += late_ticks / ticks / static_cast<double>(loops.size());
    usage.p99_ms = std::max(usage.p99_ms, 1000 * p99_s);
  }
  return usage;
}

double largest_resident_mb(const std::vector<pid_t>& ids) {
  double largest = 0;
  for (const pid_t id : ids) {
    const std::string status = content_of(fmt::format("/proc/{}/status", id));
    largest = std::max(largest, std::stod(status.substr(status.find("VmRSS:") + 6)) * 1024 / 1e6);
  }
  return largest;
}

}  // namespace

void measure_agents() {
  for (const bool is_encrypted : {true, false}) {
    print_row(fmt::format("15 agents at 100 Hz, {}, {} bytes a message",
                          is_encrypted ? "CURVE" : "plain text", steady_message_bytes()),
              fmt::format("In motion: {}. At rest: {}",
                          usage_of_agents(0.01, is_encrypted, true, Seconds(10)).text(),
                          usage_of_agents(0.01, is_encrypted, false, Seconds(10)).text()),
              "Bare loop: " + usage_of_bare_loops(0.01, is_encrypted, Seconds(10)).text());
  }
  for (const int hertz : {200, 400}) {
    print_row(fmt::format("The same with CURVE at {} Hz", hertz),
              "In motion: " + usage_of_agents(1.0 / hertz, true, true, Seconds(2)).text(),
              "Bare loop: " + usage_of_bare_loops(1.0 / hertz, true, Seconds(2)).text());
  }
}

void measure_memory() {
  // The smallest fleet in which each agent has its six neighbours.
  constexpr std::size_t kUnits = 7;
  Scenario scenario = benchmark_fleet();
  scenario.units.resize(kUnits);
  scenario.graph = complete_graph(kUnits);
  scenario.load.mw = 2000;
  const Plan plan = plan_fleet(scenario);
  ChildLauncher launcher(plan, std::nullopt);
  const auto ids = start_and_detach(plan, launcher);
  std::this_thread::sleep_for(kWarmUp);
  const double first_mb = largest_resident_mb(ids);
  std::this_thread::sleep_for(std::chrono::minutes(10));
  print_row(
      "The largest agent's resident memory",
      fmt::format("{:.2f} MB, and {:.2f} MB ten minutes later", first_mb, largest_resident_mb(ids)),
      "");
}

void measure_wall_time() {
  std::string best = "did not settle";
  double best_s = INFINITY;
  double optimal_cost = 0;
  for (const double tick_s : {0.01, 0.005, 0.003}) {
    const Scenario scenario = fleet_at(tick_s);
    const Plan plan = plan_fleet(scenario);
    ChildLauncher launcher(plan, std::nullopt);
    LiveFleet fleet(plan, launcher.roster(), launcher);
    const Result result = play(scenario, plan, fleet);
    optimal_cost = result.verdict.optimal_cost;
    const double seconds =
        result.settled_ticks ? static_cast<double>(*result.settled_ticks) * tick_s : INFINITY;
    if (seconds >= best_s) continue;
    best_s = seconds;
    best =
        fmt::format("{:.2f} s, {:.0f} ticks of {:g} ms", seconds, seconds / tick_s, 1000 * tick_s);
  }
  const auto python = sibling_program("../bench-venv/bin/python");
  std::string baseline = "not installed";
  if (std::filesystem::exists(python)) {
    baseline = trimmed(
        output_of({python, example_path("../tests/benchmark/disropt_baseline.py"),
                   example_path("gaing15.csv"), "2630", fmt::format("{}", optimal_cost), "300"},
                  "", std::chrono::minutes(10)));
  }
  print_row("Wall time to 0.01%, 15 processes, once linked", best, "DISROPT: " + baseline);
}

}  // namespace merit
