#pragma once

#include <cstddef>
#include <functional>

namespace merit {

enum class OnInterrupt : bool { stop, finish };

/// Those that this process may run on, which a scheduler or `taskset` may have narrowed.
unsigned usable_cores();

/// Calls `work` for 0 to `count` − 1 on `jobs` threads (0 for one a core).
/// The first exception stops the rest, and is thrown on.
void in_parallel(std::size_t count, unsigned jobs, const std::function<void(std::size_t)>& work,
                 OnInterrupt on_interrupt = OnInterrupt::stop);

}  // namespace merit
