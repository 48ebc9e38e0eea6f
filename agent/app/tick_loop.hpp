#pragma once

#include <functional>
#include <optional>

namespace merit {

struct TickHandlers {
  /// Gets how many seconds after its deadline it runs. Returns the seconds from this deadline
  /// to the next, or nothing to end the loop.
  std::function<std::optional<double>(double lateness_s)> tick;
  /// Called on SIGTERM and SIGINT.
  std::function<void()> stop;
};

/// Holds back SIGTERM and SIGINT for the loop to take between ticks.
/// Call it before any thread starts.
void defer_stop_signals();

/// Ticks on absolute deadlines of the steady clock, so that lateness does not add up. Deadlines
/// that have passed altogether are skipped: a late tick takes one step, not several.
void run_ticks(const TickHandlers& handlers);

}  // namespace merit
