// Whole runs of `merit sim` with a load at every unit, through a crash.
#include <fmt/core.h>

#include <chrono>
#include <nlohmann/json.hpp>

#include "coordinator/system/process.hpp"
#include "tests/benchmark/benchmark.hpp"
#include "tests/support/files.hpp"

namespace merit {
namespace {

std::string table_with_bus_loads(std::size_t units) {
  const Scenario paper = benchmark_fleet();
  std::string table = "id,a,b,c,pmin,pmax,load\n";
  for (std::size_t unit = 0; unit < units; ++unit) {
    const Generator& generator = paper.units[unit % paper.units.size()].generator;
    const std::vector<double>& cost = generator.cost().polynomial().coefficients();
    table +=
        fmt::format("{},{},{},{},{},{},{}\n", unit + 1, cost[0], cost[1], cost[2],
                    generator.limits_mw().low, generator.limits_mw().high, 115 + 10 * (unit % 13));
  }
  return table;
}

/// The most that a running process has held so far; 0 once it has ended.
double peak_resident_mb(pid_t id) {
  const std::string status = content_if_any(fmt::format("/proc/{}/status", id)).value_or("");
  const std::size_t place = status.find("VmHWM:");
  return place == std::string::npos ? 0 : std::stod(status.substr(place + 6)) * 1024 / 1e6;
}

}  // namespace

void measure_loads() {
  const ScratchFolder folder;
  for (const std::size_t units : {1000U, 10'000U, 50'000U, 100'000U}) {
    const std::string table = folder.write("units.csv", table_with_bus_loads(units));
    const Descriptor output = Descriptor::in_memory();
    const auto start = std::chrono::steady_clock::now();
    Process run({sibling_program("merit"), "sim", table, "--json", "--set",
                 "event=[{at=2,do='crash',unit=77}]"},
                Descriptor::in_memory(), output, Descriptor::in_memory());
    double peak_mb = 0;
    while (!run.wait_for(std::chrono::milliseconds(5)))
      peak_mb = std::max(peak_mb, peak_resident_mb(run.id()));
    const std::chrono::duration<double> took = std::chrono::steady_clock::now() - start;
    const auto summary = nlohmann::json::parse(output.content());
    print_row(
        fmt::format("{} units with bus loads, through a crash", units),
        fmt::format("{:.0f} MB, {:.1f} s, {} ticks to the optimum, {:.0f} bytes a message, a "
                    "mismatch of {:.1e} MW",
                    peak_mb, took.count(), summary["ticks_to_optimum"].dump(),
                    summary["bytes_sent"].get<double>() / summary["messages_sent"].get<double>(),
                    summary["mismatch_mw"].get<double>()),
        "");
  }
}

}  // namespace merit
