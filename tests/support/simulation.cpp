#include "tests/support/simulation.hpp"

#include <limits>

#include "coordinator/experiment/player.hpp"
#include "coordinator/fleet/centralized_fleet.hpp"
#include "coordinator/fleet/law_setup.hpp"
#include "coordinator/input/scenario/scenario_reader.hpp"
#include "coordinator/model/topology.hpp"

namespace merit {

Scenario scenario_of(const std::string& name, const Settings& settings) {
  std::vector<Override> overrides;
  for (const std::string& setting : settings) overrides.push_back({setting});
  Notices notices;
  Scenario scenario = read_scenario(name, overrides, notices);
  ready_law(scenario, {name});
  return scenario;
}

Scenario paper_fleet(const Settings& settings) {
  Settings all{"event=[]", "expect={}"};
  all.insert(all.end(), settings.begin(), settings.end());
  return scenario_of("demo", all);
}

Scenario repeated_fleet(std::size_t copies) {
  const Scenario one = paper_fleet();
  Scenario many{.graph = automatic_graph(copies * kPaperUnits),
                .load = {one.load.mw * static_cast<double>(copies), one.load.known_to}};
  for (std::size_t i = 0; i < many.graph.size; ++i) {
    many.units.push_back({std::to_string(i + 1), one.units[i % kPaperUnits].generator});
    many.initial_mw.push_back(one.initial_mw[i % kPaperUnits]);
  }
  return many;
}

Event unit_event(double at_s, Action action, std::size_t id) {
  return {.at_s = at_s, .action = action, .unit = id - 1};
}

Event load_event(double at_s, double mw) {
  return {.at_s = at_s, .action = Action::load, .mw = mw};
}

Event cut_event(double at_s, std::size_t from_id, std::size_t to_id, bool both) {
  return {.at_s = at_s, .action = Action::cut, .link = {from_id - 1, to_id - 1, both}};
}

Result simulate(const Scenario& scenario, const std::function<void(const Snapshot&)>& watch,
                const SimulatorOptions& simulator) {
  const Plan plan = plan_fleet(scenario);
  PlayOptions options{.keeps_trace = scenario.sample_s.has_value()};
  options.watch = [&](const Snapshot& now, const Result& /*so_far*/, const Director& /*director*/) {
    if (watch) watch(now);
    return true;
  };
  return play(scenario, plan, *simulator_for(scenario, plan, simulator), options);
}

std::uint64_t ticks_to_optimum(const Result& result) {
  return result.ticks_to_optimum.value_or(std::numeric_limits<std::uint64_t>::max());
}

std::string refusal_of(const std::function<void()>& action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return {};
}

}  // namespace merit
