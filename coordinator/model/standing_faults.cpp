#include "coordinator/model/standing_faults.hpp"

#include <algorithm>
#include <set>

namespace merit {
namespace {

void set_values(LinkFaults& faults, const NetworkChange& change) {
  for (std::size_t key = 0; key < kFaultKeys.size(); ++key) {
    if (const auto value = change.values[key]) faults.*kFaultKeys[key].field = *value;
  }
}

/// Adds the events that turn `before` into `after`, on one link or on all.
void add_changes(std::vector<Event>& events, const std::optional<LinkChoice>& link,
                 const LinkFaults& before, const LinkFaults& after) {
  NetworkChange change{link};
  for (std::size_t key = 0; key < kFaultKeys.size(); ++key) {
    const auto field = kFaultKeys[key].field;
    if (after.*field != before.*field) change.values[key] = after.*field;
  }
  if (change.values != NetworkChange{}.values)
    events.push_back({.action = Action::network, .network = change});
  if (link && after.cut_state != before.cut_state)
    events.push_back({.action = after.cut_state ? Action::cut : Action::mend, .link = *link});
}

}  // namespace

const LinkFaults& StandingFaults::own_faults(const Pair& link) const {
  const auto found = links_.find(link);
  return found != links_.end() ? found->second : everywhere_;
}

std::size_t StandingFaults::side_of(std::size_t unit) const {
  const auto found = sides_.find(unit);
  return found != sides_.end() ? found->second : kUnreachable;
}

template <typename Change>
void StandingFaults::change_link(const LinkChoice& link, const Change& change) {
  const auto change_one = [&](const Pair& pair) {
    LinkFaults& faults = links_.try_emplace(pair, everywhere_).first->second;
    change(faults);
    if (faults == everywhere_) links_.erase(pair);
  };
  change_one({link.from, link.to});
  if (link.both) change_one({link.to, link.from});
}

void StandingFaults::apply(const NetworkChange& change) {
  if (change.link)
    return change_link(*change.link, [&](LinkFaults& faults) { set_values(faults, change); });
  set_values(everywhere_, change);
  for (auto& [pair, faults] : links_) set_values(faults, change);
  std::erase_if(links_, [&](const auto& entry) { return entry.second == everywhere_; });
}

void StandingFaults::split_off(const std::vector<std::size_t>& units) {
  const std::set<std::size_t> named(units.begin(), units.end());
  for (const std::size_t unit : named) sides_.try_emplace(unit, kUnreachable);
  std::map<std::pair<std::size_t, bool>, std::size_t> lowest;
  for (auto& [unit, side] : sides_)
    side = lowest.try_emplace({side, named.contains(unit)}, unit).first->second;
}

void StandingFaults::change_limits(std::size_t unit, const LimitChange& change) {
  if (change == LimitChange{}) limits_.erase(unit);
  if (change.pmin_mw) limits_[unit].pmin_mw = change.pmin_mw;
  if (change.pmax_mw) limits_[unit].pmax_mw = change.pmax_mw;
}

void StandingFaults::change_line(std::size_t line, const LineChange& change) {
  if (change == LineChange{}) lines_.erase(line);
  if (change.is_in_service) lines_[line].is_in_service = change.is_in_service;
  if (change.rating_mw) lines_[line].rating_mw = change.rating_mw;
}

void StandingFaults::apply(const Event& event) {
  if (event.action == Action::network) apply(event.network);
  if (event.action == Action::partition) split_off(event.units);
  if (event.action == Action::heal) sides_.clear();
  if (is_one_of(event.action, {Action::cut, Action::mend})) {
    change_link(event.link,
                [&](LinkFaults& faults) { faults.cut_state = event.action == Action::cut; });
  }
  if (event.action == Action::limits) change_limits(event.unit, event.limits);
  if (event.action == Action::line) change_line(event.line, event.line_change);
  if (event.action != Action::clock) return;
  clock_rates_[event.unit] = event.rate;
  if (event.rate == 1) clock_rates_.erase(event.unit);
}

LinkFaults StandingFaults::between(std::size_t from, std::size_t to) const {
  LinkFaults faults = own_faults({from, to});
  faults.cut_acknowledgement = own_faults({to, from}).cut_state;
  if (side_of(from) != side_of(to)) faults.cut_state = faults.cut_acknowledgement = true;
  return faults;
}

double StandingFaults::clock_rate(std::size_t unit) const {
  const auto found = clock_rates_.find(unit);
  return found != clock_rates_.end() ? found->second : 1;
}

LimitChange StandingFaults::limits(std::size_t unit) const {
  const auto found = limits_.find(unit);
  return found != limits_.end() ? found->second : LimitChange{};
}

std::vector<Event> StandingFaults::as_events(const Graph& graph) const {
  std::vector<Event> events;
  add_changes(events, std::nullopt, {}, everywhere_);
  const Adjacency listeners = links_.empty() ? Adjacency() : graph.listeners();
  const auto exists = [&](std::size_t from, std::size_t to) {
    return std::count(listeners[from].begin(), listeners[from].end(), to) > 0;
  };
  std::set<Pair> pairs;
  for (const auto& [pair, faults] : links_) {
    const auto [low, high] = std::minmax(pair.first, pair.second);
    pairs.insert(exists(low, high) ? Pair{low, high} : Pair{high, low});
  }
  for (const auto& [from, to] : pairs) {
    const LinkFaults& there = own_faults({from, to});
    const LinkFaults& back = own_faults({to, from});
    // The way back of a one-way link can be named only together with the link.
    const bool is_joint = there == back || !exists(to, from);
    add_changes(events, is_joint ? LinkChoice{from, to, true} : LinkChoice{to, from}, everywhere_,
                back);
    add_changes(events, LinkChoice{from, to}, is_joint ? back : everywhere_, there);
  }
  std::map<std::size_t, std::vector<std::size_t>> sides;
  for (const auto& [unit, side] : sides_) sides[side].push_back(unit);
  for (const auto& [side, units] : sides)
    events.push_back({.action = Action::partition, .units = units});
  for (const auto& [unit, rate] : clock_rates_)
    events.push_back({.action = Action::clock, .unit = unit, .rate = rate});
  for (const auto& [unit, limits] : limits_)
    events.push_back({.action = Action::limits, .unit = unit, .limits = limits});
  // Lines come back before others go, so that the grid is whole at every step.
  for (const bool is_outage : {false, true}) {
    for (const auto& [line, change] : lines_) {
      if ((change.is_in_service == false) == is_outage)
        events.push_back({.action = Action::line, .line = line, .line_change = change});
    }
  }
  return events;
}

std::vector<Event> StandingFaults::undoing(const Graph& graph) const {
  std::vector<Event> events;
  if (!sides_.empty()) events.push_back({.action = Action::heal});
  for (Event event : as_events(graph)) {
    if (is_one_of(event.action, {Action::partition, Action::mend})) continue;
    if (event.action == Action::cut) event.action = Action::mend;
    event.rate = 1;
    event.limits = {};
    event.line_change = {};
    for (std::size_t key = 0; key < kFaultKeys.size(); ++key) {
      if (auto& value = event.network.values[key]) value = LinkFaults{}.*kFaultKeys[key].field;
    }
    events.push_back(std::move(event));
  }
  // The changes of lines are the last, and are undone backwards.
  std::reverse(events.end() - static_cast<std::ptrdiff_t>(lines_.size()), events.end());
  return events;
}

}  // namespace merit
