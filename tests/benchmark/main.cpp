#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <iostream>

#include "tests/benchmark/benchmark.hpp"
#include "tests/support/simulation.hpp"

namespace merit {

void print_row(const std::string& what, const std::string& merit, const std::string& baseline) {
  fmt::print("| {} | {} | {} |\n", what, merit, baseline);
  std::fflush(stdout);
}

Scenario benchmark_fleet() {
  return paper_fleet({"fleet.topology=paper-undirected"});
}

namespace {

int run(const std::vector<std::string>& chosen) {
  if (!chosen.empty() && chosen.front() == "bare") return run_bare_loop(chosen);
  const std::array<std::pair<std::string, void (*)()>, 10> parts{{{"ticks", measure_ticks},
                                                                  {"recovery", measure_recovery},
                                                                  {"simulator", measure_simulator},
                                                                  {"loads", measure_loads},
                                                                  {"grid", measure_grid},
                                                                  {"lines", measure_lines},
                                                                  {"agents", measure_agents},
                                                                  {"wall", measure_wall_time},
                                                                  {"memory", measure_memory},
                                                                  {"reading", measure_reading}}};
  for (const std::string& name : chosen) {
    if (std::any_of(parts.begin(), parts.end(),
                    [&](const auto& part) { return part.first == name; }))
      continue;
    std::cerr << "usage: merit-bench [ticks] [recovery] [simulator] [loads] [grid] [lines] "
                 "[agents] [wall] "
                 "[memory] [reading]\n";
    return 2;
  }
  print_row("What", "Merit", "Baseline");
  print_row("---", "---", "---");
  for (const auto& [name, measure] : parts) {
    if (chosen.empty() || std::count(chosen.begin(), chosen.end(), name) > 0) measure();
  }
  return 0;
}

}  // namespace
}  // namespace merit

int main(int argc, char** argv) {
  try {
    return merit::run({argv + 1, argv + argc});
  } catch (const std::exception& error) {
    std::cerr << "merit-bench: " << error.what() << '\n';
    return 1;
  }
}
