#pragma once

#include <functional>
#include <string>
#include <vector>

#include "coordinator/experiment/result.hpp"
#include "coordinator/fleet/simulator_options.hpp"
#include "coordinator/model/scenario.hpp"

namespace merit {

using Settings = std::vector<std::string>;

Scenario scenario_of(const std::string& name, const Settings& settings = {});
/// The paper's 15 units on its directed graph, at 2630 MW known to unit 3, with no events.
Scenario paper_fleet(const Settings& settings = {});
/// So many times its units and its load, on the auto graph.
Scenario repeated_fleet(std::size_t copies);

/// An event for the unit whose id is the number `id`, in a fleet numbered from 1.
Event unit_event(double at_s, Action action, std::size_t id);
Event load_event(double at_s, double mw);
Event cut_event(double at_s, std::size_t from_id, std::size_t to_id, bool both = false);

/// `watch` sees every tick.
Result simulate(const Scenario& scenario, const std::function<void(const Snapshot&)>& watch = {},
                const SimulatorOptions& simulator = {});

/// Huge if the optimum was not reached, so that one comparison checks both.
std::uint64_t ticks_to_optimum(const Result& result);

/// The message of the InputError that `action` throws; empty if it throws none.
std::string refusal_of(const std::function<void()>& action);

}  // namespace merit
