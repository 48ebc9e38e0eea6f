// The published cases within their lines' limits.
#include <fmt/core.h>
#include <sys/resource.h>

#include <chrono>
#include <filesystem>

#include "tests/benchmark/benchmark.hpp"
#include "tests/support/files.hpp"
#include "tests/support/lines.hpp"
#include "tests/support/programs.hpp"

namespace merit {
namespace {

std::string settled_text(const Result& result) {
  return (result.settled_ticks ? std::to_string(*result.settled_ticks) : "never") +
         (result.verdict.max_overload > kSettledOverload ? "*" : "");
}

/// It must come first, since the system tells only the largest of all children so far.
void measure_largest_solve() {
  const auto start = std::chrono::steady_clock::now();
  const Outcome outcome = run_merit(
      {"solve", public_data_path("pglib/pglib_opf_case2383wp_k.m"), "--set", "grid.lines=true"});
  const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
  rusage usage{};
  getrusage(RUSAGE_CHILDREN, &usage);
  print_row("`merit solve` on 2,383 buses",
            outcome.status == 0
                ? fmt::format("{:.2f} s, {} MB", taken.count(), usage.ru_maxrss / 1024)
                : "failed",
            "");
}

}  // namespace

void measure_lines() {
  constexpr std::size_t kMostBusesForFaults = 300;
  if (!std::filesystem::exists(public_data_path("dc-optima.csv")))
    return print_row("Line limits", "needs the public cases", "");
  measure_largest_solve();
  print_row("Ticks to settle; * cannot be served",
            "From the start; on bad links; a keeper crashes; an outage; turbines and ramps",
            "As one bus");
  for (const auto& row : public_data_rows("dc-optima.csv")) {
    const std::string path = public_data_path(row[0]);
    const Scenario scenario = congested(path);
    const Result calm = simulate(scenario);
    std::string text = settled_text(calm);
    if (scenario.transmission->buses.size() <= kMostBusesForFaults &&
        !binding_numbers(calm).empty()) {
      for (const Scenario& struck : {congested(path, {"network.loss=0.2", "network.delay=0.05"}),
                                     with_crash_of_dearest_lines_keeper(scenario),
                                     with_outage(scenario), with_load_step_on_machines(scenario)})
        text += "; " + settled_text(simulate(struck));
    }
    print_row(row[0].substr(row[0].find("case")), text, settled_text(simulate(scenario_of(path))));
  }
}

}  // namespace merit
