#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>

#include "agent/model/line_terms.hpp"
#include "agent/model/unit_key.hpp"

// What neighbours tell each other of a line, in the symbols of docs/lines.md.
namespace merit {

/// The hops of a unit that has no way to the keeper.
inline constexpr std::uint32_t kMostLineHops = 1'000'000;

/// Spreads from the line's keeper to every unit.
struct LinePrice {
  std::uint64_t term = 0;  ///< rises with each new keeper
  UnitKey keeper = 0;
  std::uint64_t beat = 0;  ///< rises at each of the keeper's ticks
  double mu = 0;
  double centre = 0;      ///< h̄: the mean shift factor of the units that can move
  double g = 0;           ///< G: the MW that 1 $/MWh takes off the line in D; 0 until it is known
  double loop_ticks = 1;  ///< D: from the keeper to the furthest unit and back
  double urgency = 0;     ///< 0 while the price cannot move, and above 1 while it moves in vain
  // As in the answer.
  std::uint32_t units = 0;
  double w = 0;
  double ease = 0;

  bool operator==(const LinePrice&) const = default;
};

/// Sums over a unit and those that hear of the line through it. They go back to the keeper.
struct LineAnswer {
  std::uint32_t units = 0;
  std::uint64_t beat = 0;  ///< the oldest that any of them has heard
  double w = 0;            ///< Σ w, where w is how many MW a unit gives way for 1 $/MWh
  double wh = 0;           ///< Σ w·h
  double whh = 0;          ///< Σ w·h²
  double crowding = 0;  ///< Σ w·|h − h̄|·n, where n is how hard all lines together pull the unit
  double coming_mw = 0;   ///< Σ h·(P − output): the flow that is decided, but yet to show
  double pending_mw = 0;  ///< the load that they have yet to meet
  double ease = 0;        ///< the greatest

  LineAnswer& operator+=(const LineAnswer& other) {
    *this = {units + other.units,
             std::min(beat, other.beat),
             w + other.w,
             wh + other.wh,
             whh + other.whh,
             crowding + other.crowding,
             coming_mw + other.coming_mw,
             pending_mw + other.pending_mw,
             std::max(ease, other.ease)};
    return *this;
  }
  bool operator==(const LineAnswer&) const = default;
};

struct LineNews {
  LineId line = 0;
  std::uint32_t hops = 0;  ///< from the keeper to the sender
  LinePrice price;
  std::optional<LineAnswer> answer;  ///< only to one neighbour, which is a hop nearer

  bool operator==(const LineNews&) const = default;
};

}  // namespace merit
