#include "coordinator/model/record.hpp"

#include <algorithm>

namespace merit {

void Record::apply(const Event& event) {
  faults.apply(event);
  if (event.action == Action::load && !event.bus) load_mw = event.mw;
  if (event.action == Action::trip) tripped.insert(event.unit);
  if (is_one_of(event.action, {Action::leave, Action::crash, Action::pause})) {
    (absences[event.unit] = event).at_s = 0;
  } else if (starts_or_stops_unit(event.action)) {
    absences.erase(event.unit);
  }
  // A trip is of one absence, and the fleet does not apply it to the next.
  if (starts_or_stops_unit(event.action) || event.action == Action::pause)
    tripped.erase(event.unit);
  ++events_so_far;
  recent.emplace_back(event).at_s = 0;
  if (recent.size() > kMostRecent) recent.erase(recent.begin());
}

UnitState Record::state_of(std::size_t unit) const {
  const auto found = absences.find(unit);
  return found != absences.end() ? state_after(found->second.action, UnitState::active)
                                 : UnitState::active;
}

std::vector<Event> Record::standing_events(const Graph& graph) const {
  std::vector<Event> events;
  for (const auto& [unit, event] : absences) events.push_back(event);
  for (const std::size_t unit : tripped) events.push_back({.action = Action::trip, .unit = unit});
  for (Event& event : faults.as_events(graph)) events.push_back(std::move(event));
  return events;
}

std::vector<Event> Record::events_after(std::uint64_t count) const {
  const std::uint64_t newer = events_so_far - std::min(count, events_so_far);
  const auto kept = static_cast<std::ptrdiff_t>(std::min<std::uint64_t>(newer, recent.size()));
  return {recent.end() - kept, recent.end()};
}

}  // namespace merit
