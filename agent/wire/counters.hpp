#pragma once

#include <cstdint>

namespace merit {

/// Totals since an agent's process started.
struct Counters {
  std::uint64_t ticks = 0;
  std::uint64_t late_ticks = 0;  ///< begun more than a whole tick after their deadline
  std::uint64_t sent = 0;
  std::uint64_t received = 0;
  std::uint64_t rejected = 0;  ///< malformed, or from someone who does not belong
  double lateness_p99_s = 0;
  std::uint64_t sent_bytes = 0;  ///< of the frames, before TCP and CURVE
};

}  // namespace merit
