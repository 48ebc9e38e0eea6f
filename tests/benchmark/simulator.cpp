// The simulator's speed and memory, against a plain loop and against itself at larger sizes.
#include <fmt/core.h>
#include <malloc.h>

#include <chrono>

#include "coordinator/fleet/simulated_fleet.hpp"
#include "tests/benchmark/benchmark.hpp"
#include "tests/support/files.hpp"
#include "tests/support/simulation.hpp"

namespace merit {
namespace {

constexpr std::uint64_t kAgentTicksTimed = 3'000'000;

/// The best of three, since noise only ever slows.
template <typename Work>
double nanoseconds_per_agent_tick(std::size_t units, Work work,
                                  std::uint64_t agent_ticks = kAgentTicksTimed) {
  const std::uint64_t ticks = agent_ticks / units;
  double best = 1e18;
  for (int round = 0; round < 3; ++round) {
    const auto start = std::chrono::steady_clock::now();
    work(ticks);
    best = std::min(
        best,
        std::chrono::duration<double, std::nano>(std::chrono::steady_clock::now() - start).count());
  }
  return best / static_cast<double>(ticks * units);
}

/// The arithmetic of docs/algorithm.md on arrays, for quadratic costs within their limits, with
/// no messages, acknowledgements or adaptation.
double plain_loop_ns(const Plan& plan) {
  struct Row {
    double b, c, pmin, pmax, load, d, p;
  };
  const Gains gains = plan.algorithm.gains;
  const Adjacency heard = plan.graph.heard();
  const double a = plan.graph.links.front().weight;
  std::vector<Row> rows;
  std::vector<std::array<double, 3>> now;
  for (const AgentSettings& agent : plan.agents) {
    const auto& cost = agent.generator.cost().polynomial().coefficients();
    rows.push_back({cost[1], cost[2], agent.generator.limits_mw().low,
                    agent.generator.limits_mw().high, agent.load_mw.value_or(0),
                    a * static_cast<double>(agent.neighbours.size()), agent.initial_mw});
    now.push_back({cost[1] + 2 * cost[2] * agent.initial_mw, 0, 0});
  }
  auto next = now;
  const double nanoseconds = nanoseconds_per_agent_tick(rows.size(), [&](std::uint64_t ticks) {
    for (; ticks > 0; --ticks, now.swap(next)) {
      for (std::size_t i = 0; i < rows.size(); ++i) {
        Row& row = rows[i];
        std::array<double, 3> sums{};
        for (const std::size_t j : heard[i])
          sums = {sums[0] + a * now[j][0], sums[1] + a * now[j][1], sums[2] + a * now[j][2]};
        const auto [zeta, z, w] = now[i];
        const double t = gains.kappa * row.d;
        const double y = row.p + gains.kappa * sums[0] + gains.nu1 * z;
        row.p = std::clamp((y - t * row.b) / (1 + 2 * t * row.c), row.pmin, row.pmax);
        const double next_z =
            (z + gains.beta * sums[1] - (row.d * w - sums[2]) + gains.nu2 * (row.load - row.p)) /
            (1 + gains.alpha + (1 + gains.alpha) * gains.beta * row.d);
        next[i] = {(y - row.p) / t, next_z, w + gains.alpha * gains.beta * next_z};
      }
    }
  });
  if (std::abs(rows[4].p - 271.180) > 0.01)
    throw std::logic_error("the plain loop missed the optimum");
  return nanoseconds;
}

struct Speed {
  double moving_ns = 0;
  double resting_ns = 0;
  double bytes_per_agent = 0;
};

/// In motion the load steps by 2% at every 100 ticks, which is too soon for any agent to rest.
Speed speed_of(const Scenario& scenario, unsigned threads = 1,
               std::uint64_t agent_ticks = kAgentTicksTimed, SimulatedFleet::Tamper tamper = {}) {
  constexpr std::uint64_t kTicksAStep = 100;
  constexpr std::uint64_t kTicksToRest = 1500;
  const auto heap_bytes = [] {
    return static_cast<double>(mallinfo2().uordblks + mallinfo2().hblkhd);
  };
  const Plan plan = plan_fleet(scenario);
  const std::size_t units = plan.agents.size();
  const std::size_t owner = scenario.load.known_to.value_or(0);
  const double bytes_before = heap_bytes();
  SimulatedFleet fleet(plan, std::move(tamper), {threads});
  fleet.begin();
  std::uint64_t tick = 0;
  Speed speed;
  speed.moving_ns = nanoseconds_per_agent_tick(
      units,
      [&](std::uint64_t ticks) {
        for (const std::uint64_t end = tick + ticks; tick < end;) {
          fleet.set_load(owner, owner, scenario.load.mw * (tick / kTicksAStep % 2 == 0 ? 1 : 1.02));
          fleet.advance_to(tick = std::min(end, tick - tick % kTicksAStep + kTicksAStep));
        }
      },
      agent_ticks);
  fleet.advance_to(tick += kTicksToRest);
  speed.resting_ns = nanoseconds_per_agent_tick(
      units, [&](std::uint64_t ticks) { fleet.advance_to(tick += ticks); }, agent_ticks);
  speed.bytes_per_agent = (heap_bytes() - bytes_before) / static_cast<double>(units);
  return speed;
}

std::string speed_text(const Speed& speed) {
  return fmt::format("{:.0f} in motion, {:.0f} at rest", speed.moving_ns, speed.resting_ns);
}

}  // namespace

void measure_simulator() {
  const Scenario fleet = benchmark_fleet();
  print_row("Simulator, 15 units: ns an agent tick", speed_text(speed_of(fleet)),
            fmt::format("Plain loop: {:.1f}", plain_loop_ns(plan_fleet(fleet))));
  print_row("The same with every message handed over",
            speed_text(speed_of(fleet, 1, kAgentTicksTimed, [](Message& /*message*/) {})), "");
  for (const std::string& law : {std::string("admm"), example_path("laws/starter.py")}) {
    const Scenario scenario =
        paper_fleet({"fleet.topology=paper-undirected", "algorithm.law=" + law});
    print_row("The same under " + scenario.law_name(),
              fmt::format("{:.0f}", speed_of(scenario, 1, kAgentTicksTimed / 50).moving_ns), "");
  }
  for (const std::size_t copies : {1U, 10U, 100U, 1000U}) {
    const Scenario scenario = repeated_fleet(copies);
    const Speed speed = speed_of(scenario, 0);
    print_row(
        fmt::format("{} units on the auto graph, load known to one", scenario.units.size()),
        fmt::format("{}; {:.1f} kB an agent, {} ticks to settle", speed_text(speed),
                    speed.bytes_per_agent / 1000, simulate(scenario).settled_ticks.value_or(0)),
        "On one thread: " + speed_text(speed_of(scenario)));
  }
}

}  // namespace merit
