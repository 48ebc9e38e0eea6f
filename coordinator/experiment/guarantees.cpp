#include "coordinator/experiment/guarantees.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace merit {
namespace {

// The bounds of docs/faults.md, as shares of the load.
constexpr double kLinksShare = 0.01;
constexpr double kUnitsShare = 0.05;
constexpr std::size_t kLargeFleet = 100;

// In lock-step ticks; slow links stretch both.
constexpr double kSettledTicks = 100;
constexpr double kLongestLagTicks = 1000;
constexpr double kDeadlineTicks = 30'000;

constexpr double kFrequencyToleranceHz = 0.002;
// Turbines swing with periods of this order.
constexpr double kSettledSecondsWithLag = 10;

/// The most that the load's sines move within `span_s`.
double wave_range_mw(const Load& load, double span_s) {
  const auto range_mw = [&](const Sine& sine) {
    return std::abs(sine.amplitude_mw) * std::min(2.0, std::abs(sine.omega) * span_s);
  };
  return (load.sine ? range_mw(*load.sine) : 0) + (load.bursts ? range_mw(load.bursts->sine) : 0);
}

double profile_range_mw(const Load& load) {
  if (!load.profile) return 0;
  const auto [lowest, highest] = std::minmax_element(
      load.profile->points.begin(), load.profile->points.end(),
      [](const LoadPoint& one, const LoadPoint& other) { return one.mw < other.mw; });
  return highest->mw - lowest->mw;
}

template <typename Figure>
std::uint64_t sum_over_active(const Snapshot& now, Figure figure) {
  std::uint64_t sum = 0;
  for (std::size_t unit = 0; unit < now.states.size(); ++unit) {
    if (now.states[unit] == UnitState::active) sum += now.readings[unit].status.*figure;
  }
  return sum;
}

}  // namespace

Guarantees::Guarantees(const Scenario& scenario, const NetworkState& network, bool is_real_time)
    : scenario_(scenario),
      trust_(scenario, network),
      machines_(scenario, is_real_time),
      has_lag_(scenario.starts_at_rest()),
      restores_(scenario.has_dynamics() && scenario.algorithm.regulation.restore_s > 0),
      lag_ticks_(scenario.tick_at(std::min(scenario.longest_lag_s(), 1e9))),
      fleet_tolerance_mw_(tolerance_mw_of(scenario.units)),
      tolerance_mw_(fleet_tolerance_mw_ + wave_range_mw(scenario.load, INFINITY) +
                    profile_range_mw(scenario.load)),
      profile_lag_mw_(kLinksShare * profile_range_mw(scenario.load)),
      spell_{.changes = std::vector<unsigned>(scenario.units.size()),
             .was_cut_off = std::vector<char>(scenario.units.size())},
      is_given_up_(scenario.units.size()),
      is_joining_(scenario.units.size()),
      states_(scenario.units.size(), UnitState::active),
      load_mw_(scenario.load.mw) {}

bool Guarantees::is_within(const Snapshot& now, double tolerance_mw) const {
  const Verdict& verdict = now.verdict;
  // The part that allows for a moving load grows with what that does to the optimum.
  const double moving_mw = tolerance_mw - fleet_tolerance_mw_;
  if (verdict.max_error_mw > tolerance_mw + (verdict.sensitivity - 1) * moving_mw ||
      !(std::abs(verdict.avoidable_mismatch_mw()) <= tolerance_mw))
    return false;
  // A load that moves takes the frequency along, and one that cannot be met takes it far.
  const double margin_mw = tolerance_mw_ + fleet_tolerance_mw_;
  if (!restores_ || tolerance_mw_ > fleet_tolerance_mw_ ||
      !(verdict.capacity_mw.low + margin_mw < verdict.load_mw &&
        verdict.load_mw + margin_mw < verdict.capacity_mw.high))
    return true;
  return std::abs(now.grid.frequency_hz.value_or(0) - scenario_.algorithm.regulation.nominal_hz) <=
         kFrequencyToleranceHz;
}

void Guarantees::note(const Event& event, const Snapshot& after) {
  trust_.note(event);
  machines_.note(event);
  event_tick_ = after.tick;
  restart_calm(after);
  is_settled_ = false;
  has_events_ = spell_.has_faults = true;
  const bool joins =
      is_one_of(event.action, {Action::join, Action::restart}) && !produces(states_[event.unit]);
  states_ = after.states;
  if (joins) spell_.joined_mw += std::abs(scenario_.units[event.unit].generator.limits_mw().low);
  if (is_one_of(event.action, {Action::limits, Action::line})) spell_.is_bounded = false;
  if (!joins && !acts_on_links(event.action) && event.action != Action::clock)
    spell_.has_more_than_joins = true;
  if (event.action == Action::load) {
    spell_.load_steps_mw += std::abs(after.verdict.load_mw - load_mw_);
    load_mw_ = after.verdict.load_mw;
  } else if (starts_or_stops_unit(event.action)) {
    count_change(event.unit);
    is_given_up_[event.unit] = event.action == Action::leave;
    is_joining_[event.unit] = produces(after.states[event.unit]);
  } else if (event.action == Action::trip) {
    is_given_up_[event.unit] = true;
    // If it does produce, and is out of reach, the fleet has been misled about its output.
    if (produces(after.states[event.unit])) count_change(event.unit);
  }
}

void Guarantees::count_change(std::size_t unit) {
  if (spell_.changes[unit]++ > 0) return;
  ++spell_.units_changed;
  spell_.changed_mw += rating_mw_of(scenario_.units[unit]);
}

void Guarantees::check(const Snapshot& now) {
  if (trust_.follow(now.states, now.tick)) survey(now);
  // The bounds on the mismatch are those of dac+L∂.
  if (!has_capacity(now.verdict) || scenario_.algorithm.law) spell_.is_bounded = false;
  is_past_limits_ = !scenario_.algorithm.hard_limits && now.verdict.shortfall_mw != 0;
  load_mw_ = now.verdict.load_mw;
  check_machines(now);
  if (spell_.is_bounded && has_events_) ++bounded_ticks_;
  check_units(now);
  check_quiet(now);
  check_swing(now);
  follow_settling(now);
}

/// Works out what the bounds have to allow for, from who can reach whom.
void Guarantees::survey(const Snapshot& now) {
  const bool holds = scenario_.algorithm.on_silence == OnSilence::hold;
  std::size_t cut_off = 0;
  is_connected_ = true;
  is_anyone_held_ = false;
  capacity_mw_ = {};
  for (std::size_t unit = 0; unit < now.states.size(); ++unit) {
    const Interval limits = scenario_.units[unit].generator.limits_mw();
    if (trust_.is_returning(unit) && spell_.changes[unit] == 0) {
      count_change(unit);
      spell_.has_more_than_joins = true;
    }
    if (!produces(now.states[unit])) {
      is_anyone_held_ = is_anyone_held_ || (holds && !is_given_up_[unit] && !restores_);
    } else if (trust_.mainland()[unit]) {
      is_joining_[unit] = false;
      capacity_mw_ += limits;
    } else {
      is_connected_ = false;
      if (!is_joining_[unit]) ++cut_off;
      allow_for_cut_off(unit, holds);
    }
  }
  spell_.has_partition = spell_.has_partition || cut_off > 0;
  // Under trip, each side of a partition is meant to serve the whole load.
  if (!holds && cut_off > 1) spell_.is_bounded = false;
  // Under hold the bounds last until the sides meet again, each with a price of its own.
  if (trust_.may_be_merging()) spell_.is_bounded = false;
}

void Guarantees::allow_for_cut_off(std::size_t unit, bool holds) {
  const Interval limits = scenario_.units[unit].generator.limits_mw();
  // A joiner that can reach nobody serves its load by itself.
  if (is_joining_[unit] && !trust_.is_returning(unit)) spell_.has_more_than_joins = true;
  if (holds && !is_joining_[unit]) {
    capacity_mw_ += limits;
    return;
  }
  // The rest must manage whether or not they take this unit for gone.
  capacity_mw_ += {std::max(limits.low, 0.0), std::min(limits.high, 0.0)};
  if (is_joining_[unit] || std::exchange(spell_.was_cut_off[unit], char{1})) return;
  // It is replaced, and it may also raise its own output by as much.
  if (spell_.changes[unit] == 0) count_change(unit);
  spell_.changed_mw += rating_mw_of(scenario_.units[unit]);
  spell_.has_more_than_joins = true;
}

bool Guarantees::has_capacity(const Verdict& verdict) const {
  return verdict.shortfall_mw == 0 && capacity_mw_.low <= verdict.load_mw &&
         verdict.load_mw <= capacity_mw_.high;
}

void Guarantees::check_units(const Snapshot& now) {
  for (std::size_t unit = 0; unit < now.states.size(); ++unit) {
    if (!produces(now.states[unit])) continue;
    const AgentStatus& status = now.readings[unit].status;
    const Unit& settings = scenario_.units[unit];
    if (!std::isfinite(status.p_mw + status.zeta + status.z + status.v))
      breach(now, "Safety", fmt::format("unit {} has a state that is not finite", settings.id));
    if (scenario_.algorithm.hard_limits && now.grid.machines.empty() &&
        settings.generator.limits_mw().distance_to(status.setpoint_mw) > 0)
      breach(now, "Safety", fmt::format("unit {} is set outside its limits", settings.id));
  }
}

void Guarantees::check_machines(const Snapshot& now) {
  if (const auto broken = machines_.check(now)) breach(now, broken->guarantee, broken->what);
  if (machines_.have_limits_moved() || (has_lag_ && spell_.has_more_than_joins) ||
      (scenario_.has_lines() && (spell_.has_more_than_joins || spell_.units_changed > 0)))
    spell_.is_bounded = false;
}

void Guarantees::check_quiet(const Snapshot& now) {
  if (!is_settled_ || trust_.has_doubtful_links()) return;
  if (sum_over_active(now, &AgentStatus::links_down) > spell_.links_down)
    breach(now, "Quiet", "a link is dropped with no fault under way");
  if (sum_over_active(now, &AgentStatus::round) != spell_.rounds)
    breach(now, "Quiet", "a round begins with no fault under way");
}

void Guarantees::check_swing(const Snapshot& now) {
  if (!spell_.is_bounded) return;
  const bool is_one_of_many = spell_.units_changed == 1 && now.states.size() >= kLargeFleet;
  const double share = spell_.units_changed == 0 || is_one_of_many ? kLinksShare : kUnitsShare;
  const double bound_mw = share * std::abs(now.verdict.load_mw) +
                          (has_lag_ ? spell_.joined_mw : spell_.changed_mw) + spell_.load_steps_mw +
                          tolerance_mw_;
  if (std::abs(now.verdict.mismatch_mw()) <= bound_mw) return;

  std::string_view guarantee = spell_.has_faults ? "Links alone" : "Ends right";
  if (spell_.units_changed > 0) guarantee = "Units";
  if (*std::max_element(spell_.changes.begin(), spell_.changes.end()) > 2) guarantee = "No ratchet";
  if (spell_.has_partition && scenario_.algorithm.on_silence == OnSilence::hold) guarantee = "Hold";
  if (has_lag_ && spell_.units_changed > 0) guarantee = "Counted once";
  breach(now, guarantee,
         fmt::format("the mismatch is {:+.6g} MW, and may be {:.6g}", now.verdict.mismatch_mw(),
                     bound_mw));
}

std::string_view Guarantees::obstacle() const {
  if (is_anyone_held_) return "a crashed unit is held";
  if (!scenario_.load.is_metered && !restores_)
    return "the load is not metered, and there is no feedback";
  if (is_past_limits_) return "the load cannot be met, and the limits are only penalties";
  if (is_connected_) return {};
  return "a unit is cut off, or its links may drop at any time, because their gaps can outlast "
         "algorithm.silence";
}

GuaranteesChecked Guarantees::checked() const {
  return {static_cast<double>(bounded_ticks_) * scenario_.algorithm.tick_s, promises_optimum(),
          breach_ ? std::string_view() : obstacle()};
}

std::uint64_t Guarantees::slowed(double ticks) const {
  return static_cast<std::uint64_t>(ticks * trust_.slowdown());
}

void Guarantees::restart_calm(const Snapshot& now) {
  const double load_mw = now.verdict.load_mw;
  const double mismatch_mw = now.verdict.avoidable_mismatch_mw();
  calm_ = {now.tick, {load_mw, load_mw}, {mismatch_mw, mismatch_mw}};
}

/// The whole range of a slow load would hide an unfinished recovery.
double Guarantees::rest_tolerance_mw() const {
  const double lag_s = kLongestLagTicks * trust_.slowdown() * scenario_.algorithm.tick_s;
  return fleet_tolerance_mw_ + wave_range_mw(scenario_.load, lag_s) + profile_lag_mw_;
}

bool Guarantees::has_come_to_rest(const Snapshot& now) {
  const bool is_rearranging =
      !trust_.has_doubtful_links() && sum_over_active(now, &AgentStatus::is_rearranging) > 0;
  if (now.tick == 0 || !is_within(now, rest_tolerance_mw()) || is_rearranging || !is_connected_)
    restart_calm(now);
  calm_.load_mw.include(now.verdict.load_mw);
  calm_.mismatch_mw.include(now.verdict.avoidable_mismatch_mw());
  const std::uint64_t lag_ticks = has_lag_ ? scenario_.tick_at(kSettledSecondsWithLag) : 0;
  if (trust_.is_changing() || now.tick < calm_.since_tick + slowed(kSettledTicks) + lag_ticks)
    return false;
  // A slow load has a wide range, which a recovery can take that long to pass through.
  if (calm_.mismatch_mw.width() <= 2 * (fleet_tolerance_mw_ + calm_.load_mw.width())) return true;
  restart_calm(now);
  return false;
}

void Guarantees::follow_settling(const Snapshot& now) {
  if (is_settled_ || !has_come_to_rest(now)) return;
  is_settled_ = true;
  spell_ = {.is_bounded = true,
            .has_faults = trust_.has_doubtful_links(),
            .changes = std::vector<unsigned>(now.states.size()),
            .was_cut_off = std::vector<char>(now.states.size()),
            .links_down = sum_over_active(now, &AgentStatus::links_down),
            .rounds = sum_over_active(now, &AgentStatus::round)};
  // A unit that is held while it produces nothing may be missed once it is taken up again.
  for (std::size_t unit = 0; is_anyone_held_ && unit < now.states.size(); ++unit) {
    if (!produces(now.states[unit]) && !is_given_up_[unit]) count_change(unit);
  }
}

std::optional<Ending> Guarantees::ending(const Snapshot& now) const {
  if (is_settled_) return Ending::settled;
  if (trust_.is_changing()) return std::nullopt;
  return now.tick >= event_tick_ + slowed(kDeadlineTicks) + lag_ticks_
             ? std::optional(Ending::limit)
             : std::nullopt;
}

std::optional<std::string> Guarantees::first_breach(const Snapshot& last) const {
  const bool has_ended_right =
      is_within(last, tolerance_mw_) && (is_settled_ || scenario_.has_fixed_end());
  if (breach_ || !promises_optimum() || has_ended_right) return breach_;
  return fmt::format(
      "Ends right: at {:g} s the fleet has not settled; the mismatch is {:+.6g} MW, a unit is "
      "{:.6g} MW from its optimum, and each may be {:.6g}{}",
      last.t_s, last.verdict.avoidable_mismatch_mw(), last.verdict.max_error_mw, tolerance_mw_,
      last.grid.frequency_hz ? fmt::format("; the frequency is {:.4f} Hz", *last.grid.frequency_hz)
                             : "");
}

void Guarantees::breach(const Snapshot& now, std::string_view guarantee, const std::string& what) {
  if (!breach_) breach_ = fmt::format("{}: at {:g} s {}", guarantee, now.t_s, what);
}

}  // namespace merit
