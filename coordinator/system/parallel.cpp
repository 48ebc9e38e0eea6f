#include "coordinator/system/parallel.hpp"

#include <sched.h>

#include <algorithm>
#include <atomic>
#include <future>
#include <thread>
#include <vector>

#include "coordinator/system/interrupt.hpp"

namespace merit {

unsigned usable_cores() {
  cpu_set_t cores;
  if (sched_getaffinity(0, sizeof cores, &cores) == 0)
    return static_cast<unsigned>(CPU_COUNT(&cores));
  return std::max(std::thread::hardware_concurrency(), 1U);
}

void in_parallel(std::size_t count, unsigned jobs, const std::function<void(std::size_t)>& work,
                 OnInterrupt on_interrupt) {
  std::atomic<std::size_t> next = 0;
  const auto goes_on = [&] { return on_interrupt == OnInterrupt::finish || !is_interrupted(); };
  const auto drain = [&] {
    try {
      for (std::size_t item = next++; item < count && goes_on(); item = next++) work(item);
    } catch (...) {
      next = count;
      throw;
    }
  };
  const std::size_t threads = std::min<std::size_t>(count, jobs > 0 ? jobs : usable_cores());
  std::vector<std::future<void>> workers(threads);
  for (auto& worker : workers) worker = std::async(std::launch::async, drain);
  for (auto& worker : workers) worker.get();
}

}  // namespace merit
