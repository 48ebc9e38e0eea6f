#pragma once

#include <cstddef>
#include <functional>

namespace merit {

/// Calls `work` for 0 to `count` − 1 on `jobs` threads (0 for one a core), until done or
/// interrupted. The first exception stops the rest, and is thrown on.
void in_parallel(std::size_t count, unsigned jobs, const std::function<void(std::size_t)>& work);

}  // namespace merit
