#include "coordinator/experiment/director.hpp"

#include <algorithm>
#include <utility>

#include "coordinator/experiment/reported_load.hpp"

namespace merit {
namespace {

// Like a meter, the load is sent again and again: a reading can die with its unit.
constexpr std::uint64_t kMeterEveryTicks = 50;
// Any live agent passes an absent owner's load on, but each side of a partition needs one.
constexpr std::size_t kMostStandIns = 64;
// By hand, an event may have been another command's, which can fail and take it back.
constexpr double kDoubtAfterSeconds = 10;

}  // namespace

Director::Director(const Scenario& scenario, const Plan& plan, Fleet& fleet, Metering metering)
    : scenario_(scenario),
      fleet_(fleet),
      network_(plan.neighbours, scenario.seed, fleet),
      shares_(scenario.load_shares()),
      states_(scenario.units.size(), UnitState::active),
      seen_(states_),
      wake_tick_(states_.size()),
      doubt_tick_(states_.size()),
      metering_(metering),
      base_mw_(scenario.load.mw) {
  for (std::size_t unit = 0; unit < shares_.size(); ++unit) {
    if (shares_[unit]) owners_.push_back(unit);
  }
  for (const NetworkChange& change : scenario.network)
    network_.apply({.action = Action::network, .network = change});
}

double Director::load_mw_at(std::uint64_t tick) const {
  if (metering_ == Metering::by_hand) return base_mw_;
  return scenario_.load.at(static_cast<double>(tick) * scenario_.algorithm.tick_s, base_mw_);
}

double Director::told_mw_at(std::uint64_t tick) const {
  return scenario_.load.is_metered ? load_mw_at(tick) : scenario_.load.at(0, scenario_.load.mw);
}

void Director::change_load(const Event& event) {
  base_mw_ = scenario_.change_load(event, true_buses_, base_mw_);
  if (!scenario_.load.is_metered) return;
  buses_ = true_buses_;
  if (event.bus && std::count(owners_.begin(), owners_.end(), *event.bus) == 0)
    owners_.push_back(*event.bus);
  if (event.bus) metered_mw_.reset();
  ticks_left_to_meter_ = 2 * kMeterEveryTicks;
}

void Director::set_state(std::size_t unit, UnitState state) {
  if (state != UnitState::paused && std::exchange(wake_tick_[unit], std::nullopt)) --paused_;
  states_[unit] = state;
}

std::optional<double> Director::starting_load_mw(std::size_t unit, std::uint64_t tick) const {
  // By hand, a unit that returns learns its load from the fleet or from its plant.
  if (metering_ == Metering::by_hand) return std::nullopt;
  return buses_.own_mw(unit, shares_[unit], told_mw_at(tick));
}

void Director::apply(const Event& event) {
  const std::size_t unit = event.unit;
  switch (event.action) {
    case Action::load:
      change_load(event);
      break;
    case Action::limits:
      asked_.apply(event);
      fleet_.set_limits(unit, asked_.limits(unit));
      break;
    case Action::line:
      asked_.apply(event);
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
      if (!wake_tick_[unit]) ++paused_;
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
    default:
      network_.apply(event);
  }
  if (!acts_on_unit(event.action)) return;
  set_state(unit, state_after(event.action, states_[unit]));
  if (metering_ == Metering::by_hand)
    doubt_tick_[unit] = scenario_.tick_at(event.at_s + event.seconds + kDoubtAfterSeconds);
}

bool Director::would_split_grid(const Event& event) const {
  StandingFaults after = asked_;
  after.apply(event);
  return scenario_.transmission->with(after.lines()).count_islands() > 1;
}

void Director::wake(std::uint64_t tick) {
  for (std::size_t unit = 0; paused_ > 0 && unit < states_.size(); ++unit) {
    if (wake_tick_[unit].value_or(tick + 1) > tick) continue;
    fleet_.set_paused(unit, false);
    set_state(unit, UnitState::active);
  }
}

void Director::meter(std::uint64_t tick) {
  if (metering_ == Metering::by_hand) {
    if (ticks_left_to_meter_ == 0) return;
    --ticks_left_to_meter_;
  }
  const double load_mw = told_mw_at(tick);
  if (load_mw == metered_mw_ && tick % kMeterEveryTicks != 0) return;
  metered_mw_ = load_mw;
  for (const std::size_t owner : owners_) {
    const double own_mw = buses_.own_mw(owner, shares_[owner], load_mw).value_or(0);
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
    if (tick == doubt_tick_[unit]) seen_[unit] = states_[unit];
    const UnitState seen = readings[unit].state();
    if (std::exchange(seen_[unit], seen) == seen || wake_tick_[unit]) continue;
    const UnitState before = states_[unit];
    const bool was_out = before == UnitState::left || before == UnitState::crashed;
    // A frozen unit keeps its set-point, but that is of use only if it was ever heard.
    if (seen == UnitState::paused || seen == UnitState::unknown) {
      if (!was_out) set_state(unit, readings[unit].status.round > 0 ? seen : UnitState::unknown);
      continue;
    }
    if (was_out && seen != UnitState::active) continue;
    set_state(unit, seen);
    if (!was_out && seen == UnitState::active) continue;
    const Action ending = seen == UnitState::left ? Action::leave : Action::crash;
    const Action action = seen == UnitState::active ? Action::join : ending;
    surprises.push_back({.at_s = static_cast<double>(tick) * scenario_.algorithm.tick_s,
                         .action = action,
                         .unit = unit});
  }
  if (metering_ == Metering::by_hand && ticks_left_to_meter_ == 0 && scenario_.load.is_metered) {
    base_mw_ = reported_load_mw(shares_, states_, readings, base_mw_);
    metered_mw_.reset();
  }
  return surprises;
}

}  // namespace merit
