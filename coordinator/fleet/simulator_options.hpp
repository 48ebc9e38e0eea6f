#pragma once

#include <functional>

namespace merit {

struct SimulatorOptions {
  unsigned threads = 1;  ///< at most; 0 for one a core
  bool counts_traffic = false;
  /// Asked at every tick while the agents link up. Returning false starts the run at once.
  std::function<bool()> keeps_linking_up;
};

}  // namespace merit
