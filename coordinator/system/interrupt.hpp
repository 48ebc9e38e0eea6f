#pragma once

#include <chrono>
#include <functional>

namespace merit {

/// Makes SIGINT, SIGTERM and SIGHUP count as an interrupt instead of ending the process.
void catch_interrupts();
bool is_interrupted();

/// While it lives, this thread overlooks the interrupts so far, so that it can clean up after one.
/// A further interrupt still counts.
class CleaningUp {
 public:
  CleaningUp();
  CleaningUp(const CleaningUp&) = delete;
  CleaningUp& operator=(const CleaningUp&) = delete;
  ~CleaningUp();

 private:
  unsigned overlooked_before_;
};

/// Returns false if `condition` does not hold before time is up or an interrupt comes.
bool wait_until(const std::function<bool()>& condition, std::chrono::duration<double> patience,
                std::chrono::milliseconds pause);

}  // namespace merit
