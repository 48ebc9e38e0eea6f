#include "agent/app/tick_loop.hpp"

#include <chrono>
#include <csignal>

namespace merit {
namespace {

sigset_t stop_signals() {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGTERM);
  sigaddset(&signals, SIGINT);
  return signals;
}

/// Sleeps until `deadline`. Even if that has passed, a signal that waits is taken.
void sleep_until(std::chrono::steady_clock::time_point deadline,
                 const std::function<void()>& stop) {
  const sigset_t signals = stop_signals();
  do {
    const std::chrono::nanoseconds left = deadline - std::chrono::steady_clock::now();
    const std::int64_t nanoseconds = std::max<std::int64_t>(left.count(), 0);
    const timespec wait{nanoseconds / std::nano::den, nanoseconds % std::nano::den};
    if (sigtimedwait(&signals, nullptr, &wait) > 0) stop();
  } while (std::chrono::steady_clock::now() < deadline);
}

}  // namespace

void defer_stop_signals() {
  const sigset_t signals = stop_signals();
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
}

void run_ticks(const TickHandlers& handlers) {
  using std::chrono::steady_clock;
  for (auto deadline = steady_clock::now();;) {
    sleep_until(deadline, handlers.stop);
    const steady_clock::duration lateness = steady_clock::now() - deadline;
    const auto period_s = handlers.tick(std::chrono::duration<double>(lateness).count());
    if (!period_s) return;
    const auto period = std::chrono::duration_cast<steady_clock::duration>(
        std::chrono::duration<double>(*period_s));
    deadline += period * (1 + lateness / period);
  }
}

}  // namespace merit
