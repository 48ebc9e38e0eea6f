#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

// What an agent knows of lines and losses, in the symbols of docs/lines.md and docs/losses.md.
namespace merit {

/// A line's place in the grid, from 0.
using LineId = std::uint32_t;

/// So many lines can have a price at once.
inline constexpr std::size_t kMostPricedLines = 256;
/// No line's price passes this many times the fleet's highest marginal cost.
inline constexpr double kDearestLineRatio = 300;

/// Of one more MW from a unit, no more than this is lost.
inline constexpr double kMostIncrementalLoss = 0.5;

struct LineMeter {
  double flow_mw = 0;
  double rating_mw = 0;
  std::uint32_t rank = 0;  ///< how many units are nearer to the line, and hear its meter too
};

/// Of a line that is overloaded, or has a price.
struct LineReading {
  LineId line = 0;
  double shift_factor = 0;         ///< h: the MW more on the line for each MW more from this unit
  std::optional<LineMeter> meter;  ///< only at the few units that are nearest to it
};

struct LossReading {
  double share_mw = 0;
  double incremental = 0;   ///< the MW more that are lost for each MW more from this unit
  double slope_per_mw = 0;  ///< about how that grows with the unit's output
  double output_mw = 0;     ///< at which these were taken
};

/// How a unit answers its price, as of the law's last step.
struct Give {
  double mw_per_price = 0;   ///< in one tick, if it were free and not eased
  double curvature = 0;      ///< of its cost
  double delivery = 1;       ///< the part of its next MW that is not lost
  double price_scale = 0;    ///< the fleet's highest marginal cost
  double hop_ticks = 1;      ///< that news takes over its slowest link
  double pending_mw = 0;     ///< its part of the load that the fleet has yet to meet
  double fleet_load_mw = 0;  ///< as far as agents are told it
  bool is_free = false;
};

/// Sums over the lines that have a price.
struct Tolls {
  double own = 0;      ///< Σ μ·h
  double central = 0;  ///< Σ μ·h̄
  double widest = 0;   ///< Σ |μ|, by which two units' tolls differ at most
};

/// How a unit is to slow down. Neither moves the rest point.
struct Easing {
  double kappa_share = 1;
  double mobility = 1;  ///< the part of its step that it takes
};

/// A line's price as one agent has it.
struct HeardPrice {
  LineId line = 0;
  double price = 0;  ///< μ, with the sign of the flow that it holds back
  bool is_keeper = false;
};

}  // namespace merit
