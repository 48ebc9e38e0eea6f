#include "coordinator/experiment/director.hpp"

#include <algorithm>

#include "coordinator/experiment/recorder.hpp"

namespace merit {
namespace {

// Like a meter, the load is sent again and again: a reading can die with its unit.
constexpr std::uint64_t kMeterEveryTicks = 50;
// Any live agent passes an absent owner's load on, but each side of a partition needs one.
constexpr std::size_t kMostStandIns = 64;

}  // namespace

double reported_load_mw(const std::vector<std::optional<double>>& shares,
                        const std::vector<UnitState>& states,
                        const std::vector<UnitReading>& readings, double last_mw) {
  double own_mw = 0;
  double adopted_mw = 0;
  double absent_mw = 0;
  for (std::size_t unit = 0; unit < states.size(); ++unit) {
    const AgentStatus& status = readings[unit].status;
    if (states[unit] == UnitState::active && status.round > 0) {
      own_mw += status.load_mw - status.adopted_mw;
      adopted_mw = std::max(adopted_mw, status.adopted_mw);
    } else {
      // Its own last word is best, if it has been heard at all.
      absent_mw += status.round > 0 ? status.load_mw - status.adopted_mw
                                    : shares[unit].value_or(0) * last_mw;
    }
  }
  // In a partition, roots also adopt the loads of units that are counted above.
  const bool is_whole = count_islands({0, 0, {}, states, readings}) == 1 &&
                        std::none_of(readings.begin(), readings.end(),
                                     [](const UnitReading& one) {
                                       return one.is_running && one.status.is_rearranging;
                                     }) &&
                        std::any_of(states.begin(), states.end(),
                                    [](UnitState state) { return state != UnitState::active; });
  return own_mw + (is_whole && adopted_mw != 0 ? adopted_mw : absent_mw);
}

Director::Director(const Scenario& scenario, const Plan& plan, Fleet& fleet, Metering metering)
    : scenario_(scenario),
      fleet_(fleet),
      network_(plan.neighbours, scenario.seed, fleet),
      shares_(scenario.load_shares()),
      states_(scenario.units.size(), UnitState::active),
      was_running_(states_.size(), true),
      wake_tick_(states_.size()),
      metering_(metering),
      base_mw_(scenario.load.mw) {
  for (std::size_t unit = 0; unit < shares_.size(); ++unit) {
    if (shares_[unit]) owners_.push_back(unit);
  }
  for (const NetworkChange& change : scenario.network) network_.change(change);
}

double Director::load_mw_at(std::uint64_t tick) const {
  if (metering_ == Metering::by_hand) return base_mw_;
  return scenario_.load.at(static_cast<double>(tick) * scenario_.algorithm.tick_s, base_mw_);
}

void Director::set_state(std::size_t unit, UnitState state) {
  if (states_[unit] == UnitState::paused) --paused_;
  if (state == UnitState::paused) ++paused_;
  states_[unit] = state;
}

std::optional<double> Director::starting_load_mw(std::size_t unit, std::uint64_t tick) const {
  // By hand, a unit that returns learns its load from the fleet or from its plant.
  if (metering_ == Metering::by_hand || !shares_[unit]) return std::nullopt;
  return shares_[unit].value_or(0) * load_mw_at(tick);
}

void Director::apply(const Event& event) {
  const std::size_t unit = event.unit;
  switch (event.action) {
    case Action::load:
      base_mw_ = event.mw;
      ticks_left_to_meter_ = 2 * kMeterEveryTicks;
      break;
    case Action::leave:
      fleet_.leave(unit);
      break;
    case Action::join:
    case Action::restart:
      fleet_.start(unit, starting_load_mw(unit, scenario_.tick_at(event.at_s)));
      break;
    case Action::crash:
      fleet_.crash(unit, event.is_quiet);
      break;
    case Action::pause:
      fleet_.set_paused(unit, true);
      wake_tick_[unit] = scenario_.tick_at(event.at_s + event.seconds);
      break;
    case Action::trip:
      for (std::size_t other = 0; other < states_.size(); ++other) {
        if (other != unit && states_[other] == UnitState::active)
          fleet_.declare_tripped(other, unit);
      }
      break;
    case Action::clock:
      fleet_.set_clock_rate(unit, event.rate);
      break;
    case Action::cut:
    case Action::mend:
      network_.set_cut(event.link, event.action == Action::cut);
      break;
    case Action::partition:
      network_.partition(event.units);
      break;
    case Action::heal:
      network_.heal();
      break;
    case Action::network:
      network_.change(event.network);
      break;
  }
  if (acts_on_unit(event.action)) set_state(unit, state_after(event.action, states_[unit]));
}

void Director::wake(std::uint64_t tick) {
  for (std::size_t unit = 0; paused_ > 0 && unit < states_.size(); ++unit) {
    if (states_[unit] != UnitState::paused || wake_tick_[unit] > tick) continue;
    fleet_.set_paused(unit, false);
    set_state(unit, UnitState::active);
  }
}

void Director::meter(std::uint64_t tick) {
  if (metering_ == Metering::by_hand) {
    if (ticks_left_to_meter_ == 0) return;
    --ticks_left_to_meter_;
  }
  const double load_mw = load_mw_at(tick);
  if (load_mw == metered_mw_ && tick % kMeterEveryTicks != 0) return;
  metered_mw_ = load_mw;
  for (const std::size_t owner : owners_) {
    const double own_mw = shares_[owner].value_or(0) * load_mw;
    if (states_[owner] == UnitState::active) {
      fleet_.set_load(owner, owner, own_mw);
      continue;
    }
    std::size_t stand_ins = 0;
    for (std::size_t unit = 0; unit < states_.size() && stand_ins < kMostStandIns; ++unit) {
      if (states_[unit] != UnitState::active) continue;
      fleet_.set_load(unit, owner, own_mw);
      ++stand_ins;
    }
  }
}

std::vector<Event> Director::notice_surprises(const std::vector<UnitReading>& readings,
                                              std::uint64_t tick) {
  std::vector<Event> surprises;
  for (std::size_t unit = 0; unit < states_.size(); ++unit) {
    const UnitReading& reading = readings[unit];
    if (reading.is_running == was_running_[unit]) continue;
    was_running_[unit] = reading.is_running;
    if (states_[unit] == UnitState::paused || reading.is_running == produces(states_[unit]))
      continue;
    const Action ending = reading.has_left ? Action::leave : Action::crash;
    const Action action = reading.is_running ? Action::join : ending;
    set_state(unit, state_after(action, states_[unit]));
    surprises.push_back({.at_s = static_cast<double>(tick) * scenario_.algorithm.tick_s,
                         .action = action,
                         .unit = unit});
  }
  if (metering_ == Metering::by_hand && ticks_left_to_meter_ == 0) {
    base_mw_ = reported_load_mw(shares_, states_, readings, base_mw_);
    metered_mw_.reset();
  }
  return surprises;
}

}  // namespace merit
