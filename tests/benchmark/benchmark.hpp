#pragma once

#include <string>
#include <vector>

#include "coordinator/model/scenario.hpp"

// The rows of docs/performance.md. Each is measured with its baseline in the same run.
namespace merit {

void print_row(const std::string& what, const std::string& merit, const std::string& baseline);
/// The paper's 15 units on its undirected graph at 2630 MW, with no events.
Scenario benchmark_fleet();

void measure_ticks();
void measure_recovery();
void measure_simulator();
void measure_loads();
void measure_grid();
void measure_lines();
void measure_agents();
void measure_memory();
void measure_wall_time();
void measure_reading();

/// One process of the bare ZeroMQ baseline; the benchmark starts itself again for this.
int run_bare_loop(const std::vector<std::string>& arguments);

}  // namespace merit
