#pragma once

#include <cstdint>

#include "coordinator/experiment/grid_loop.hpp"
#include "coordinator/experiment/player.hpp"

namespace merit {

struct WarmUp {
  std::uint64_t ticks = 0;
  bool has_settled = true;
};

/// Before tick 0, lets the fleet find its dispatch with no ramps and no feedback. It ends when
/// nothing moves any more, or after a limit.
WarmUp warm_up(const Scenario& scenario, Fleet& fleet, const PlayOptions& options, GridLoop& grid);

}  // namespace merit
