#include "coordinator/input/scenario/event_keys.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "coordinator/input/scenario/line_keys.hpp"
#include "coordinator/model/standing_faults.hpp"
#include "coordinator/model/unit_states.hpp"

namespace merit {
namespace {

constexpr Interval kTimeRange{0, 1e9};
constexpr Interval kClockRates{0.1, 10};

Action read_action(const Value& value) {
  const auto* const found = std::find(kActionNames.begin(), kActionNames.end(), value.text());
  if (found == kActionNames.end()) {
    value.fail(fmt::format("is {}, but must be one of {}", in_quotes(value.text()),
                           list_in_quotes({kActionNames.begin(), kActionNames.end()})));
  }
  return static_cast<Action>(found - kActionNames.begin());
}

void check_states(const Scenario& scenario, const std::vector<Event>& events) {
  UnitStates states(scenario);
  StandingFaults asked;
  for (const Event& event : events) {
    if (event.action == Action::limits) {
      asked.apply(event);
      check_limits(scenario, event, asked.limits(event.unit));
    }
    if (event.action == Action::line) {
      asked.apply(event);
      check_line_event(scenario, event, asked.lines());
    }
    const std::string_view objection = states.follow(event);
    if (objection.empty()) continue;
    throw InputError(event.place, fmt::format("at {:g} s unit {} cannot {}: {}", event.at_s,
                                              in_quotes(scenario.units[event.unit].id),
                                              name_of(event.action), objection));
  }
}

}  // namespace

void check_limits(const Scenario& scenario, const Event& event, const LimitChange& limits) {
  // Gains are chosen for the fleet's own prices, with room for this many times the highest.
  constexpr double kMostPriceRatio = 1.4;
  const Unit& unit = scenario.units[event.unit];
  const Interval own_mw = unit.generator.limits_mw();
  const Interval new_mw{limits.pmin_mw.value_or(own_mw.low), limits.pmax_mw.value_or(own_mw.high)};
  const auto refuse = [&](std::string_view cause) {
    throw InputError(event.place,
                     fmt::format("unit {} cannot have a pmin of {:g} and a pmax of {:g}: {}",
                                 in_quotes(unit.id), new_mw.low, new_mw.high, cause));
  };
  if (new_mw.width() < 0) refuse("the first is above the second, so give both");
  if (own_mw.clamp(new_mw) == new_mw) return;
  if (scenario.plants.contains(event.unit))
    refuse("a plant is never driven beyond the unit's own limits");
  if (!unit.generator.cost().is_convex_over(new_mw)) refuse("its cost is not convex there");
  double fleets = 0;
  for (const Unit& one : scenario.units)
    fleets = std::max(fleets, one.generator.marginal_range().magnitude());
  if (!(unit.generator.within(new_mw).marginal_range().magnitude() <= kMostPriceRatio * fleets))
    refuse(
        "its marginal cost would be far beyond those that the gains are for; give it the wider "
        "limits from the start");
}

EventReader::EventReader(const Scenario& scenario, const UnitIndex& index)
    : scenario_(scenario), index_(index), listeners_(scenario.graph.listeners()) {}

LinkChoice EventReader::read_link(const Value& table) const {
  const Value* both = table.find("both");
  const LinkChoice link{index_.find(table.at("from")), index_.find(table.at("to")),
                        both != nullptr && both->boolean()};
  const auto exists = [&](std::size_t from, std::size_t to) {
    return std::find(listeners_[from].begin(), listeners_[from].end(), to) !=
           listeners_[from].end();
  };
  if (!exists(link.from, link.to) && !(link.both && exists(link.to, link.from))) {
    std::vector<std::string> ids;
    for (const std::size_t listener : listeners_[link.from]) ids.push_back(index_.id(listener));
    throw InputError(table.at("to").place,
                     fmt::format("there is no link from {} to {}; it sends to {}",
                                 in_quotes(index_.id(link.from)), in_quotes(index_.id(link.to)),
                                 list_in_quotes(ids)));
  }
  return link;
}

NetworkChange EventReader::read_change(const Value& table) const {
  NetworkChange change;
  if (table.find("from") != nullptr || table.find("to") != nullptr) change.link = read_link(table);
  for (std::size_t key = 0; key < kFaultKeys.size(); ++key) {
    if (const Value* value = table.find(kFaultKeys[key].name))
      change.values[key] = value->number(kFaultKeys[key].allowed);
  }
  return change;
}

std::vector<std::size_t> EventReader::read_side(const Value& list) const {
  std::set<std::size_t> side;
  for (const Value& id : list.list()) side.insert(index_.find(id));
  if (side.empty() || side.size() == index_.size())
    list.fail("must name some of the units, but not all");
  return {side.begin(), side.end()};
}

LimitChange EventReader::read_limits(const Value& table) {
  table.table({"at", "do", "unit", "pmin", "pmax", "reset"});
  LimitChange limits;
  if (const Value* pmin = table.find("pmin")) limits.pmin_mw = pmin->number();
  if (const Value* pmax = table.find("pmax")) limits.pmax_mw = pmax->number();
  const Value* reset = table.find("reset");
  const bool resets = reset != nullptr && reset->boolean();
  if (resets && limits != LimitChange{}) reset->fail("cannot go with pmin or pmax");
  if (!resets && limits == LimitChange{})
    table.fail("needs pmin, pmax or both; or else reset = true");
  return limits;
}

Event EventReader::read_event(const Value& table) const {
  Event event{.at_s = table.number_or("at", 0, kTimeRange),
              .action = read_action(table.at("do")),
              .place = table.place};
  switch (event.action) {
    case Action::load:
      event.mw = table.table({"at", "do", "mw", "unit"}).at("mw").number();
      if (const Value* bus = table.find("unit")) event.bus = index_.find(*bus);
      if (scenario_.load.profile) table.fail("cannot set the load, because it follows a profile");
      break;
    case Action::limits:
      event.limits = read_limits(table);
      break;
    case Action::line:
      read_line_event(table, scenario_, event);
      break;
    case Action::crash:
      if (const Value* quiet = table.table({"at", "do", "unit", "quiet"}).find("quiet"))
        event.is_quiet = quiet->boolean();
      break;
    case Action::pause:
      event.seconds = table.table({"at", "do", "unit", "seconds"})
                          .at("seconds")
                          .number({1e-6, kTimeRange.high});
      break;
    case Action::clock:
      event.rate = table.table({"at", "do", "unit", "rate"}).at("rate").number(kClockRates);
      break;
    case Action::cut:
    case Action::mend:
      event.link = read_link(table.table({"at", "do", "from", "to", "both"}));
      break;
    case Action::partition:
      event.units = read_side(table.table({"at", "do", "units"}).at("units"));
      break;
    case Action::heal:
      table.table({"at", "do"});
      break;
    case Action::network:
      event.network = read_change(table.table({"at", "do", "from", "to", "both", "loss", "burst",
                                               "delay", "jitter", "duplicate", "reorder"}));
      if (event.network.values == NetworkChange{}.values)
        table.fail("changes nothing; give loss, delay or the like");
      break;
    default:
      table.table({"at", "do", "unit"});
  }
  if (acts_on_unit(event.action)) event.unit = index_.find(table.at("unit"));
  if (scenario_.is_centralized && event.action != Action::load &&
      !starts_or_stops_unit(event.action)) {
    table.fail("needs agents, which the centralized law does not have");
  }
  return event;
}

std::vector<Event> EventReader::read_events(const Value& root) const {
  const auto& tables = root.list_at("event");
  if (tables.size() > kMostEvents)
    tables[kMostEvents].fail(fmt::format("passes the limit of {} events", kMostEvents));
  std::vector<Event> events;
  for (const Value& table : tables) {
    events.push_back(read_event(table));
    events.back().at_s = table.at("at").number(kTimeRange);
  }
  std::stable_sort(events.begin(), events.end(),
                   [](const Event& one, const Event& other) { return one.at_s < other.at_s; });
  check_states(scenario_, events);
  return events;
}

std::vector<NetworkChange> EventReader::read_network(const Value& root) const {
  const Value& table = root.table_at(
      "network", {"loss", "burst", "delay", "jitter", "duplicate", "reorder", "link"});
  std::vector<NetworkChange> changes{read_change(table)};
  for (const Value& link : table.list_at("link")) {
    link.table({"from", "to", "both", "loss", "burst", "delay", "jitter", "duplicate", "reorder"});
    changes.push_back(read_change(link));
    changes.back().link = read_link(link);
  }
  for (const NetworkChange& change : changes) {
    if (scenario_.is_centralized && !change.is_clean())
      table.fail("needs agents, which the centralized law does not have");
  }
  return changes;
}

}  // namespace merit
