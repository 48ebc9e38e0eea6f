#include "coordinator/model/unit_states.hpp"

namespace merit {

std::string_view objection_to(Action action, UnitState state) {
  if (state == UnitState::unknown) return {};
  if ((action == Action::leave || action == Action::pause) && state != UnitState::active) {
    return state == UnitState::paused ? "it is paused" : "it is not running";
  }
  if (action == Action::join && produces(state))
    return "it is running; every unit is, until it leaves or crashes";
  if (action == Action::crash && state == UnitState::crashed) return "it has crashed already";
  return {};
}

UnitStates::UnitStates(const Scenario& scenario)
    : scenario_(scenario),
      states_(scenario.units.size(), UnitState::active),
      wake_tick_(states_.size()) {}

std::string_view UnitStates::follow(const Event& event) {
  if (!acts_on_unit(event.action)) return {};
  UnitState& state = states_[event.unit];
  if (state == UnitState::paused && wake_tick_[event.unit] <= scenario_.tick_at(event.at_s))
    state = UnitState::active;
  const std::string_view objection = objection_to(event.action, state);
  if (!objection.empty()) return objection;
  state = state_after(event.action, state);
  if (event.action == Action::pause)
    wake_tick_[event.unit] = scenario_.tick_at(event.at_s + event.seconds);
  return {};
}

}  // namespace merit
