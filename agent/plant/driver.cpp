#include "agent/plant/driver.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace merit {
namespace {

constexpr double kToleranceShare = 0.01;
constexpr double kMostOutputInRatings = 10;
// For an agent file that does not say how large the fleet's load can be.
constexpr double kMostLoadInRatings = 10'000;
// A refused set-point is given up once the dispatch wants this share of the tolerance less.
constexpr double kRefusalBand = 0.005;

// No grid runs this far off its nominal frequency, but one of 50 Hz is further from 60.
constexpr double kMostFrequencyShare = 0.1;
// A turbine takes about this long to undo what its governor did.
constexpr double kTurbineSeconds = 10;

/// A unit with no range at all still needs a scale.
double size_mw_of(Interval limits_mw) {
  const double size_mw = std::max(std::abs(limits_mw.low), std::abs(limits_mw.high));
  return size_mw > 0 ? size_mw : 1;
}

}  // namespace

void mark_silent(PlantReport& report, std::string state) {
  report.condition = PlantCondition::silent;
  report.state = std::move(state);
  report.is_stale = true;
  report.frequency_hz.reset();
  if (report.measured_mw) report.reach_mw = Interval{*report.measured_mw, *report.measured_mw};
}

Driver::Driver(const PlantSettings& settings, Interval limits_mw, Device& device,
               std::function<double()> now_s, Governing governing)
    : settings_(settings),
      limits_mw_(limits_mw),
      tolerance_mw_(settings.tolerance_mw.value_or(
          std::max(kToleranceShare * size_mw_of(limits_mw),
                   settings.output.value_or(settings.setpoint).resolution_mw()))),
      device_(device),
      now_s_(std::move(now_s)),
      governing_(governing) {}

const PlantReport& Driver::poll(const PlantOrder& order) {
  report_.condition = PlantCondition::ok;
  report_.state = "ok";
  try {
    read_inputs();
    const bool writes =
        order.kind != PlantOrder::Kind::leave_alone && (base_mw_ || !settings_.ramp_mw_per_s);
    const double target_mw = target_for(order);
    if (writes) write_toward(target_mw);
    measure();
    if (writes) {
      watch_for_lag(target_mw);
    } else {
      shortcoming_.reset();
      behind_since_s_.reset();
    }
    report_.reach_mw = reach_for(order);
    // A unit joins once all is known that it needs, and a bad reading does not put it out again.
    const bool is_known = (report_.load_mw || !settings_.load) &&
                          (base_mw_ || !settings_.ramp_mw_per_s || report_.is_present);
    report_.is_present = is_available_.value_or(false) && is_known;
    if (is_available_ == false && report_.condition != PlantCondition::unavailable)
      report_.state = "unavailable, and " + report_.state;
  } catch (const DeviceSilence& silence) {
    behind_since_s_.reset();
    mark_silent(report_, silence.what());
  }
  report_.is_following =
      report_.measured_mw &&
      std::abs(*report_.measured_mw - order.setpoint_mw) <= tolerance_mw_ + governed_mw_;
  follow_stop(order);
  return report_;
}

void Driver::note(PlantCondition condition, std::string state) {
  if (condition <= report_.condition) return;
  report_.condition = condition;
  report_.state = std::move(state);
}

std::optional<double> Driver::read_good(const Register& source, std::string_view what,
                                        double most) {
  std::string flaw;
  try {
    const Register::Words words = device_.read(source);
    const double value = source.is_bit() ? words[0] : source.decode(words);
    if (!source.is_bit() && source.means_no_value(words)) {
      flaw = fmt::format("register {} says \"no value\"", source.address);
    } else if (std::abs(value) > most) {
      flaw = fmt::format("register {} says {:g} MW, but {:g} is the most that is believed",
                         source.address, value, most);
    } else {
      return value;
    }
  } catch (const DeviceRefusal& refusal) {
    flaw = refusal.what();
  }
  if (!what.empty())
    note(PlantCondition::bad_reading, fmt::format("bad reading of {}: {}", what, flaw));
  return std::nullopt;
}

void Driver::read_inputs() {
  if (!settings_.available) {
    is_available_ = true;
  } else if (const auto flag = read_good(*settings_.available, "its availability", INFINITY)) {
    is_available_ = *flag != 0;
  }
  if (is_available_ == false) note(PlantCondition::unavailable, "unavailable");
  if (settings_.load) {
    const double most_mw =
        settings_.max_load_mw.value_or(kMostLoadInRatings * size_mw_of(limits_mw_));
    if (const auto mw = read_good(*settings_.load, "the load", most_mw)) report_.load_mw = mw;
  }
  if (settings_.ramp_mw_per_s) find_ramp_base();
  read_frequency();
}

void Driver::read_frequency() {
  if (!settings_.frequency) return;
  const auto hz = read_good(*settings_.frequency, "the frequency", INFINITY);
  report_.frequency_hz.reset();
  if (!hz) return;
  const double off_by = std::abs(*hz / governing_.nominal_hz - 1);
  if (off_by > kMostFrequencyShare) {
    return note(PlantCondition::bad_reading,
                fmt::format("bad reading of the frequency: register {} says {:g} Hz, and "
                            "grid.nominal_hz is {:g}",
                            settings_.frequency->address, *hz, governing_.nominal_hz));
  }
  report_.frequency_hz = hz;
  governed_mw_ = std::max(governed_mw_ * std::exp(-settings_.period_s / kTurbineSeconds),
                          size_mw_of(limits_mw_) * off_by / governing_.droop);
}

/// The ramp starts from what the device holds now, which a restart or another master may have
/// changed. Where that cannot be read, nothing is written.
void Driver::find_ramp_base() {
  const Register& setpoint = settings_.setpoint;
  const double most_mw = kMostOutputInRatings * size_mw_of(limits_mw_);
  auto held_mw = read_good(setpoint, settings_.output ? "" : "the set-point", most_mw);
  if (!held_mw && settings_.output) held_mw = read_good(*settings_.output, "the output", most_mw);
  was_overwritten_ = false;
  if (held_mw && base_mw_ && setpoint.encode(*held_mw) == setpoint.encode(*base_mw_)) return;
  const double step_mw = *settings_.ramp_mw_per_s * settings_.period_s;
  was_overwritten_ =
      held_mw && base_mw_ && std::abs(*held_mw - *base_mw_) > std::min(tolerance_mw_, step_mw / 2);
  base_mw_ = held_mw;
}

/// While the dispatch presses against what the device makes, the device is asked again for what it
/// failed to do. Only so can it show that it has recovered.
double Driver::target_for(const PlantOrder& order) const {
  if (order.kind != PlantOrder::Kind::follow) return 0;
  if (!shortcoming_ || !report_.measured_mw) return order.setpoint_mw;
  const double band_mw =
      tolerance_mw_ * (shortcoming_->kind == PlantCondition::refusing ? kRefusalBand : 1);
  const double direction = shortcoming_->asked_mw >= *report_.measured_mw ? 1 : -1;
  const bool presses = direction * (order.setpoint_mw - *report_.measured_mw) >= -band_mw;
  return presses ? shortcoming_->asked_mw : order.setpoint_mw;
}

void Driver::write_toward(double target_mw) {
  double mw = target_mw;
  if (settings_.ramp_mw_per_s) {
    const double since_s = written_at_s_ ? now_s_() - *written_at_s_ : settings_.period_s;
    const double step_mw = *settings_.ramp_mw_per_s * std::min(since_s, settings_.period_s);
    mw = std::clamp(mw, *base_mw_ - step_mw, *base_mw_ + step_mw);
  }
  written_at_s_ = now_s_();
  const Register::Words words = settings_.setpoint.encode(mw);
  try {
    device_.write(settings_.setpoint, words);
  } catch (const DeviceRefusal& refusal) {
    shortcoming_ = {PlantCondition::refusing, target_mw};
    return note(PlantCondition::refusing, refusal.what());
  }
  if (shortcoming_ && shortcoming_->kind == PlantCondition::refusing) shortcoming_.reset();
  base_mw_ = mw;
  report_.written_mw = settings_.setpoint.decode(words);
  // It stands until a reading says otherwise.
  if (!settings_.output) report_.measured_mw = report_.written_mw;
}

void Driver::measure() {
  const double most_mw = kMostOutputInRatings * size_mw_of(limits_mw_);
  std::optional<double> mw;
  if (settings_.output) {
    mw = read_good(*settings_.output, "the output", most_mw);
  } else if (settings_.reads_back) {
    // A set-point that can only be written is no fault.
    mw = read_good(settings_.setpoint, "", most_mw);
  }
  if (mw) report_.measured_mw = mw;
  report_.is_stale = settings_.output && !mw;
}

void Driver::watch_for_lag(double target_mw) {
  if (shortcoming_ && shortcoming_->kind == PlantCondition::refusing) return;
  const bool is_behind = !report_.is_stale && report_.measured_mw && report_.written_mw &&
                         (was_overwritten_ || std::abs(*report_.measured_mw - *report_.written_mw) >
                                                  tolerance_mw_ + governed_mw_);
  if (!is_behind) {
    behind_since_s_.reset();
    shortcoming_.reset();
    return;
  }
  // Any real generator takes time, and one that is on its way is not at fault.
  const double direction = *report_.written_mw >= *report_.measured_mw ? 1 : -1;
  if (!behind_since_s_ || direction * (*report_.measured_mw - behind_at_mw_) > tolerance_mw_) {
    behind_since_s_ = now_s_();
    behind_at_mw_ = *report_.measured_mw;
  }
  if (!shortcoming_ && now_s_() - *behind_since_s_ < settings_.patience_s) return;
  shortcoming_ = {PlantCondition::lagging, target_mw};
  note(PlantCondition::lagging, "lagging: its output does not follow its set-point");
}

void Driver::follow_stop(const PlantOrder& order) {
  const double left_mw = std::abs(report_.measured_mw.value_or(INFINITY));
  const bool is_told = order.kind == PlantOrder::Kind::stop;
  report_.is_stopped =
      !report_.is_stale && left_mw <= tolerance_mw_ && (!is_told || report_.written_mw == 0);
  if (!is_told) nearest_stop_mw_.reset();
  // A slow ramp can take longer than the patience to move a coarse register by one count.
  const double distance_mw = left_mw + std::abs(base_mw_.value_or(0));
  if (is_told && (!nearest_stop_mw_ || distance_mw < *nearest_stop_mw_)) {
    nearest_stop_mw_ = distance_mw;
    progress_at_s_ = now_s_();
  }
  report_.is_stuck = is_told && now_s_() - progress_at_s_ >= settings_.patience_s;
}

std::optional<Interval> Driver::reach_for(const PlantOrder& order) const {
  if (!report_.measured_mw || order.kind == PlantOrder::Kind::leave_alone) return std::nullopt;
  const double mw = *report_.measured_mw;
  const bool cannot_write = settings_.ramp_mw_per_s && !base_mw_;
  if (order.kind == PlantOrder::Kind::stop || cannot_write || report_.is_stale)
    return Interval{mw, mw};
  if (!shortcoming_) return std::nullopt;
  return shortcoming_->asked_mw >= mw ? Interval{std::min(limits_mw_.low, mw), mw}
                                      : Interval{mw, std::max(limits_mw_.high, mw)};
}

}  // namespace merit
