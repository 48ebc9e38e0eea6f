#include "coordinator/system/interrupt.hpp"

#include <atomic>
#include <csignal>
#include <thread>
#include <utility>

namespace merit {
namespace {

std::atomic<unsigned> interrupts = 0;
thread_local unsigned overlooked = 0;

}  // namespace

void catch_interrupts() {
  for (const int number : {SIGINT, SIGTERM, SIGHUP})
    std::signal(number, [](int /*number*/) { ++interrupts; });
  std::signal(SIGPIPE, SIG_IGN);
}

bool is_interrupted() {
  return interrupts > overlooked;
}

CleaningUp::CleaningUp() : overlooked_before_(std::exchange(overlooked, interrupts.load())) {}

CleaningUp::~CleaningUp() {
  overlooked = overlooked_before_;
}

bool wait_until(const std::function<bool()>& condition, std::chrono::duration<double> patience,
                std::chrono::milliseconds pause) {
  const auto deadline = std::chrono::steady_clock::now() + patience;
  while (!condition()) {
    if (std::chrono::steady_clock::now() >= deadline || is_interrupted()) return false;
    std::this_thread::sleep_for(pause);
  }
  return true;
}

}  // namespace merit
