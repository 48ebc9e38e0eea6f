#include "agent/plant/plant.hpp"

#include <algorithm>
#include <utility>

namespace merit {

Plant::Plant(PlantSettings settings)
    : settings_(std::move(settings)), thread_([this] { serve(); }) {}

Plant::~Plant() {
  {
    const std::scoped_lock lock(mutex_);
    is_ending_ = true;
    setpoint_mw_.reset();
  }
  wake_.notify_one();
  thread_.join();
}

Plant::Reading Plant::exchange(std::optional<double> setpoint_mw) {
  const std::scoped_lock lock(mutex_);
  setpoint_mw_ = setpoint_mw;
  has_been_in_ = has_been_in_ || setpoint_mw;
  if (Clock::now() - answered_at_ > std::chrono::duration<double>(settings_.patience_s))
    reading_.is_available = false;
  return reading_;
}

void Plant::serve() {
  std::unique_lock lock(mutex_);
  while (true) {
    const bool is_last = is_ending_;
    // Until the unit has been in the fleet, the generator is not ours to stop.
    std::optional<double> wanted_mw = setpoint_mw_;
    if (!wanted_mw && has_been_in_ && !settings_.holds_when_out) wanted_mw = 0;
    const auto next = Clock::now() + std::chrono::duration<double>(settings_.period_s);
    lock.unlock();
    bool is_done = true;
    std::optional<std::string> failure;
    try {
      is_done = poll(wanted_mw);
    } catch (const std::runtime_error& error) {
      link_.reset();
      failure = error.what();
    }
    lock.lock();
    if (failure) reading_.state = *failure;
    if (is_last && is_done) return;
    wake_.wait_until(lock, next,
                     [&] { return is_ending_ && !is_last && !settings_.ramp_mw_per_s; });
  }
}

bool Plant::poll(std::optional<double> wanted_mw) {
  if (!link_) {
    link_.emplace(settings_);
    // A ramp starts from what the device holds, which a restart may have changed.
    if (settings_.ramp_mw_per_s) written_mw_ = link_->read(settings_.setpoint);
  }
  Reading reading{.is_available = !settings_.available || link_->read(*settings_.available) != 0};
  reading.state = reading.is_available ? "ok" : "unavailable";
  if (settings_.load) reading.load_mw = link_->read(*settings_.load);
  if (wanted_mw) {
    const double reach_mw = settings_.ramp_mw_per_s.value_or(1e30) * settings_.period_s;
    written_mw_ = std::clamp(*wanted_mw, written_mw_ - reach_mw, written_mw_ + reach_mw);
    link_->write(settings_.setpoint, written_mw_);
  }
  const std::scoped_lock lock(mutex_);
  reading_ = std::move(reading);
  answered_at_ = Clock::now();
  return !wanted_mw || *wanted_mw == written_mw_;
}

}  // namespace merit
