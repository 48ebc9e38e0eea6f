#include <chrono>
#include <condition_variable>
#include <mutex>
#include <thread>
#include <utility>

#include "agent/plant/driver.hpp"
#include "agent/plant/modbus_link.hpp"
#include "agent/plant/plant.hpp"

namespace merit {
namespace {

double steady_seconds() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

class ModbusPlant final : public Plant {
 public:
  ModbusPlant(PlantSettings settings, Interval limits_mw, OnSilence on_silence, Governing governing)
      : settings_(std::move(settings)),
        on_silence_(on_silence),
        link_(settings_),
        driver_(settings_, limits_mw, link_, steady_seconds, governing),
        thread_([this] { serve(); }) {}

  ~ModbusPlant() override {
    {
      const std::scoped_lock lock(mutex_);
      is_ending_ = true;
    }
    wake_.notify_one();
    thread_.join();
  }

  PlantReport exchange(const PlantOrder& order) override {
    const std::scoped_lock lock(mutex_);
    if (std::exchange(order_, order).kind != order.kind) wake_.notify_one();
    PlantReport report = report_;
    // What was found under another order says nothing of this one.
    if (polled_for_ != order.kind) report.is_stopped = report.is_stuck = false;
    const double now_s = steady_seconds();
    // While this process was suspended, the device was not asked.
    const bool was_suspended =
        now_s - std::exchange(exchanged_at_s_, now_s) > settings_.patience_s / 2;
    if (was_suspended && report.condition != PlantCondition::silent) answered_at_s_ = now_s;
    if (const auto answers = link_.answers(); std::exchange(answers_, answers) != answers)
      answered_at_s_ = now_s;
    // A unit that was given up stays so until a whole poll has gone well.
    is_overdue_ = now_s - answered_at_s_ > settings_.patience_s ||
                  (is_overdue_ && report.condition == PlantCondition::silent);
    if (!is_overdue_) return report;
    // One request can take longer than the patience.
    if (report.condition != PlantCondition::silent) mark_silent(report, "it does not answer");
    if (on_silence_ == OnSilence::trip) report.is_present = false;
    return report;
  }

 private:
  void serve() {
    std::unique_lock lock(mutex_);
    while (!is_ending_) {
      const PlantOrder order = order_;
      const auto next =
          std::chrono::steady_clock::now() + std::chrono::duration<double>(settings_.period_s);
      lock.unlock();
      const PlantReport& report = driver_.poll(order);
      lock.lock();
      report_ = report;
      polled_for_ = order.kind;
      wake_.wait_until(lock, next, [&] { return is_ending_ || order_.kind != polled_for_; });
    }
  }

  const PlantSettings settings_;
  const OnSilence on_silence_;
  // Only the thread drives these.
  ModbusLink link_;
  Driver driver_;

  std::mutex mutex_;  ///< never held during I/O
  std::condition_variable wake_;
  PlantOrder order_;
  PlantOrder::Kind polled_for_ = order_.kind;
  PlantReport report_;
  std::uint64_t answers_ = 0;
  double answered_at_s_ = steady_seconds();
  double exchanged_at_s_ = answered_at_s_;
  bool is_overdue_ = false;
  bool is_ending_ = false;
  std::thread thread_;
};

}  // namespace

std::unique_ptr<Plant> modbus_plant(PlantSettings settings, Interval limits_mw,
                                    OnSilence on_silence, Governing governing) {
  return std::make_unique<ModbusPlant>(std::move(settings), limits_mw, on_silence, governing);
}

}  // namespace merit
