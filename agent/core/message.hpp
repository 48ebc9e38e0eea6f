#pragma once

#include <compare>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "agent/model/gains.hpp"
#include "agent/model/unit_key.hpp"

// What neighbours tell each other. proto/merit/peer.proto is the same on the wire.
namespace merit {

/// The sender's view of its link to the receiver.
enum class LinkPhase : std::uint8_t {
  absent,     ///< there is no such link; the message only acknowledges
  offered,    ///< not acknowledged lately
  counted,    ///< part of the dynamics at both ends
  suspended,  ///< acknowledged, but no path leads back, so it is left out
};

/// Units with equal islands can all reach each other.
struct Island {
  UnitKey upstream = 0;    ///< the lowest key among the units that reach this one
  UnitKey downstream = 0;  ///< the lowest key among the units that this one reaches

  auto operator<=>(const Island&) const = default;
};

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
  Landmark upstream;
  Landmark downstream;
  double centre_w = 0;      ///< the offset of w, as the upstream landmark sees it
  double span_ticks = 0;    ///< the longest that news took to get anywhere
  double delay_ticks = 0;   ///< of the slowest link
  std::uint32_t depth = 0;  ///< the most hops from any unit to its landmarks
  bool is_holding = false;  ///< some unit keeps a silent neighbour's terms frozen
  FleetBounds bounds;

  [[nodiscard]] Island island() const { return {upstream.unit, downstream.unit}; }
  bool operator==(const RollCallView&) const = default;
};

/// Version 0 means that the unit knows no load.
struct LoadRecord {
  std::uint64_t version = 0;
  double mw = 0;

  auto operator<=>(const LoadRecord&) const = default;
};

/// A unit's answer to a roll call, or word that it is gone.
struct Presence {
  std::uint64_t version = 0;
  bool gone = false;
  std::uint64_t incarnation = 0;
  std::uint64_t round = 0;
  Island island;

  auto operator<=>(const Presence&) const = default;
};

struct LedgerEntry {
  UnitKey unit = 0;
  LoadRecord load;
  Presence presence;
};

inline constexpr std::size_t kMostEntriesPerMessage = 1024;

/// What a leaver hands to its heir.
struct Token {
  double v = 0;
  double load_mw = 0;
};

/// A whole state: only the newest message from a neighbour matters.
struct Message {
  std::uint64_t incarnation = 0;
  std::uint64_t sequence = 0;
  std::uint64_t echo_incarnation = 0;  ///< of the newest message from the receiver
  std::uint64_t echo_sequence = 0;

  LinkPhase link = LinkPhase::absent;
  bool hearing = false;  ///< acknowledges the link in the other direction
  bool leaving = false;
  bool farewell_heard = false;
  bool token_taken = false;
  double zeta = 0;
  double z = 0;
  double w = 0;

  // News is repeated until its number comes back, so a quiet fleet sends none.
  std::uint64_t roll_call_number = 0;
  std::uint64_t roll_call_echo = 0;
  std::uint64_t ledger_number = 0;
  std::uint64_t ledger_echo = 0;
  double round_age_ticks = 0;
  std::vector<LedgerEntry> ledger;
  std::optional<Token> token;
  std::optional<RollCallView> roll_call;
};

}  // namespace merit
