#include "coordinator/experiment/chaos_draw.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "agent/model/random.hpp"
#include "coordinator/experiment/judge.hpp"
#include "coordinator/model/topology.hpp"
#include "coordinator/model/unit_states.hpp"

namespace merit {
namespace {

constexpr std::size_t kMostUnitsDrawn = 20;
constexpr std::size_t kMostFaults = 14;
constexpr double kLongestPauseSeconds = 3;

/// Short numbers make a failure's scenario readable.
double rounded(Random& random, double low, double high, double per_unit = 100) {
  return std::round(random.uniform(low, high) * per_unit) / per_unit;
}

/// Linear costs take whole prices, so that exact ties are common.
Generator draw_generator(Random& random) {
  const double pmin = random.chance(0.1) ? -rounded(random, 0, 50, 1) : rounded(random, 0, 100, 1);
  const double range = random.chance(0.08) ? 0 : rounded(random, 20, 400, 1);
  const double b = random.chance(0.05) ? 0 : rounded(random, 8, 30, 1);
  const double kind = random.uniform();
  if (kind < 0.2 && range > 0) {
    const double knee = std::round(range * random.uniform(0.2, 0.8));
    const double steeper = b + rounded(random, 1, 8, 1);
    return {Cost::piecewise({{pmin, 100},
                             {pmin + knee, 100 + b * knee},
                             {pmin + range, 100 + b * knee + steeper * (range - knee)}}),
            {pmin, pmin + range}};
  }
  const double c = kind < 0.35 ? 0 : rounded(random, 0.001, 0.03, 1e4);
  const double quartic = kind > 0.9 ? rounded(random, 0, 1e-8, 1e10) : 0;
  return {Cost(Polynomial({100, b, c, 0, quartic})), {pmin, pmin + range}};
}

/// A one-way cycle with chords, of uneven weights: strongly connected but not balanced.
Graph draw_directed_graph(std::size_t size, Random& random) {
  std::set<std::pair<std::size_t, std::size_t>> pairs;
  for (std::size_t unit = 0; unit < size; ++unit) {
    pairs.emplace(unit, (unit + 1) % size);
    for (int chord = 0; chord < 3; ++chord) pairs.emplace(unit, random.below(size));
  }
  Graph graph{size, {}};
  for (const auto& [from, to] : pairs) {
    if (from != to) graph.links.push_back({from, to, rounded(random, 0.07, 0.14)});
  }
  return graph;
}

Graph draw_graph(std::size_t size, Random& random) {
  if (size == kPaperUnits && random.chance(0.8))
    return random.chance(0.7) ? paper_directed_graph() : paper_undirected_graph();
  const double kind = random.uniform();
  if (kind < 0.1) return ring_graph(size);
  if (kind < 0.15) return line_graph(size);
  if (kind < 0.2) return star_graph(size);
  if (kind < 0.25) return complete_graph(size);
  return kind < 0.55 ? draw_directed_graph(size, random) : automatic_graph(size);
}

double draw_load_mw(const Scenario& fleet, Random& random) {
  const Interval capacity = capacity_of(fleet.units);
  const double share = random.chance(0.1) ? random.uniform(-0.1, 1.2) : random.uniform(0.1, 0.8);
  return std::round(capacity.low + share * capacity.width());
}

NetworkChange draw_network_change(const LinkChoice& link, Random& random) {
  NetworkChange change;
  if (random.chance(0.5)) change.link = link;
  // In the order of kFaultKeys. A link that loses everything is a one-way blackout.
  const std::array<double, kFaultKeys.size()> values{
      change.link && random.chance(0.3) ? 1 : rounded(random, 0, 0.6),
      rounded(random, 1, 40, 1),
      rounded(random, 0, 0.2),
      rounded(random, 0, 0.1),
      rounded(random, 0, 0.5),
      rounded(random, 0, 0.5)};
  change.values[random.below(values.size())] = 0;
  for (std::size_t key = 0; key < values.size(); ++key) {
    if (change.values[key] || random.chance(0.3)) change.values[key] = values[key];
  }
  return change;
}

Event draw_fault(const Scenario& fleet, Random& random) {
  constexpr std::array kActions{Action::load,    Action::load,      Action::leave, Action::leave,
                                Action::join,    Action::crash,     Action::crash, Action::crash,
                                Action::restart, Action::restart,   Action::pause, Action::trip,
                                Action::clock,   Action::cut,       Action::cut,   Action::cut,
                                Action::mend,    Action::partition, Action::heal,  Action::network,
                                Action::network};
  Event event{.action = kActions[random.below(kActions.size())]};
  if (fleet.graph.links.empty() && event.action >= Action::cut) event.action = Action::load;
  // The unit that knows the load is the most interesting victim.
  event.unit =
      random.chance(0.3) ? fleet.load.known_to.value_or(0) : random.below(fleet.units.size());
  event.mw = draw_load_mw(fleet, random);
  event.seconds = rounded(random, 0.05, kLongestPauseSeconds);
  event.rate = rounded(random, 0.5, 2);
  if (event.action < Action::cut) return event;

  const Link& link = fleet.graph.links[random.below(fleet.graph.links.size())];
  event.link = {link.from, link.to, random.chance(0.4)};
  event.network = draw_network_change(event.link, random);
  for (std::size_t unit = 0; unit < fleet.units.size(); ++unit) {
    if (unit == link.from || (unit != link.to && random.chance(0.4))) event.units.push_back(unit);
  }
  return event;
}

void add_repairs(Scenario& scenario, const std::vector<UnitState>& states, double at_s) {
  std::vector<Event> repairs;
  for (const Event& fault : scenario.events) {
    if (fault.action == Action::cut)
      repairs.push_back({.action = Action::mend, .link = fault.link});
    if (fault.action == Action::partition) repairs.push_back({.action = Action::heal});
    if (fault.action == Action::clock)
      repairs.push_back({.action = Action::clock, .unit = fault.unit});
    if (fault.action != Action::network) continue;
    NetworkChange clean = fault.network;
    for (std::size_t key = 0; key < kFaultKeys.size(); ++key) {
      if (clean.values[key]) clean.values[key] = LinkFaults{}.*kFaultKeys[key].field;
    }
    repairs.push_back({.action = Action::network, .network = clean});
  }
  std::vector<bool> running(states.size());
  std::transform(states.begin(), states.end(), running.begin(), produces);
  for (std::size_t unit = 0; unit < running.size(); ++unit) {
    const Graph survivors = scenario.graph.among(running);
    if (running[unit] || (survivors.size > 0 && !survivors.missing_path())) continue;
    repairs.push_back({.action = Action::restart, .unit = unit});
    running[unit] = true;
  }
  for (std::size_t unit = 0; unit < running.size(); ++unit) {
    if (!running[unit] && scenario.algorithm.on_silence == OnSilence::hold)
      repairs.push_back({.action = Action::trip, .unit = unit});
  }
  for (Event& repair : repairs) {
    repair.at_s = at_s;
    scenario.events.push_back(std::move(repair));
  }
}

}  // namespace

Scenario draw_fleet(std::uint64_t seed) {
  Random random(seed);
  Scenario fleet{.title = "chaos seed " + std::to_string(seed), .seed = seed};
  const std::size_t size = random.chance(0.2) ? kPaperUnits : 1 + random.below(kMostUnitsDrawn);
  const bool has_bus_loads = random.chance(0.4);
  for (std::size_t i = 0; i < size; ++i) {
    Unit unit{std::to_string(i + 1), draw_generator(random)};
    if (has_bus_loads && (i == 0 || random.chance(0.7))) unit.load_mw = rounded(random, 10, 200, 1);
    const Interval limits = unit.generator.limits_mw();
    fleet.initial_mw.push_back(
        std::round(limits.middle() + limits.width() * random.uniform(-1, 1)));
    fleet.units.push_back(std::move(unit));
  }
  fleet.graph = draw_graph(size, random);
  if (!has_bus_loads) fleet.load.known_to = random.below(size);
  fleet.load.mw = draw_load_mw(fleet, random);
  if (random.chance(0.2)) fleet.algorithm.mode = GainMode::negotiated;
  if (random.chance(0.3)) fleet.algorithm.on_silence = OnSilence::hold;
  fleet.expect.max_error_mw = kOptimalMw;
  return fleet;
}

std::vector<Event> draw_faults(const Scenario& fleet) {
  Random random(~fleet.seed);
  std::vector<Event> faults;
  double at_s = 0;
  for (std::size_t left = 1 + random.below(kMostFaults); left > 0; --left) {
    // Many faults fall within a few ticks of each other, as a crash during a handover does.
    at_s += random.chance(0.4) ? random.uniform(0, 0.04) : random.uniform(0, 2);
    faults.push_back(draw_fault(fleet, random));
    faults.back().at_s = std::round(at_s * 100) / 100;
  }
  return faults;
}

Scenario with_faults(Scenario fleet, const std::vector<Event>& faults) {
  UnitStates states(fleet);
  double calm_s = 0;
  for (const Event& fault : faults) {
    if (!states.follow(fault).empty()) continue;
    fleet.events.push_back(fault);
    calm_s = std::max(calm_s, fault.at_s + (fault.action == Action::pause ? fault.seconds : 0));
  }
  Random random(fleet.seed + 1);
  const double repair_s = std::round((calm_s + random.uniform(0.01, 3)) * 100) / 100;
  add_repairs(fleet, states.all(), repair_s);
  return fleet;
}

}  // namespace merit
