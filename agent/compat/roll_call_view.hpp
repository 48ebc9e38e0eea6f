#pragma once

#include <cstdint>
#include <memory>

#include "agent/membership/ledger_entry.hpp"
#include "agent/model/gains.hpp"

// What agents of the first release send about their rounds, which they call roll calls.
namespace merit {

/// The lowest key found so far in one direction, and how far away that unit is.
struct Landmark {
  UnitKey unit = 0;
  std::uint32_t hops = 0;
  double lag_ticks = 0;

  bool operator==(const Landmark&) const = default;
};

/// What an agent has learnt in the current roll call.
struct RollCallView {
  std::uint64_t round = 0;
  Landmark upstream;        ///< among the units that reach this one
  Landmark downstream;      ///< among the units that this one reaches
  double centre_w = 0;      ///< the offset of w, as the upstream landmark sees it
  double span_ticks = 0;    ///< the longest that news took to get anywhere
  double delay_ticks = 0;   ///< of the slowest link
  std::uint32_t depth = 0;  ///< the most hops from any unit to its landmarks
  bool is_holding = false;  ///< some unit keeps a silent neighbour's terms frozen
  bool is_needed = false;   ///< some unit is linked with an agent of the first release
  FleetBounds bounds;

  /// Units with equal answers are in one island.
  [[nodiscard]] Presence::Answer answer() const { return {round, upstream.unit, downstream.unit}; }
  bool operator==(const RollCallView&) const = default;
};

struct RollCallNote {
  std::uint64_t number = 0;
  double age_ticks = 0;
  RollCallView view;
};

/// The roll call's part of a message.
struct RollCallNews {
  bool is_from_first_release = false;
  std::uint64_t echo = 0;
  std::shared_ptr<const RollCallNote> note;  ///< repeated until its number is echoed
};

}  // namespace merit
