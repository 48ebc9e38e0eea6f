#pragma once

#include <cstddef>

namespace merit {

/// Asks the processor to fetch memory that is about to be changed.
inline void prefetch(const void* begin, const void* end) {
  constexpr std::size_t kCacheLineBytes = 64;
  for (const auto* line = static_cast<const char*>(begin); line < end; line += kCacheLineBytes) {
    __builtin_prefetch(line, 1);
    // GCC drops a call to a function that does nothing but fetch.
    asm volatile("");
  }
}

}  // namespace merit
