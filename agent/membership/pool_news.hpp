#pragma once

#include <compare>
#include <cstdint>

#include "agent/membership/ledger_entry.hpp"

// What the units of a large fleet tell each other of loads. docs/faults.md describes the pool.
namespace merit {

/// A fleet with more units pools its loads.
inline constexpr std::uint32_t kMostUnpooledUnits = 64;
/// Of the owners that are away, so many are served by name, and more by an estimate.
inline constexpr std::size_t kMostNamedOwners = 256;
/// With more than this many units at lost links, no claim can be checked.
inline constexpr std::size_t kMostWitnesses = 2048;

/// It goes with every message, and only the newest matters.
struct PoolNews {
  LoadRecord will;       ///< the sender's own load, should it be lost
  LoadRecord your_will;  ///< that of the receiver's last incarnation, until it has made a new one
  // Over the sender's subtree, for its parent.
  double load_mw = 0;
  double base_mw = 0;
  // From the root, for the sender's children.
  double total_mw = 0;
  double scale = 1;  ///< the loads over their bases

  bool operator==(const PoolNews&) const = default;
};

/// The will of a neighbour that is out of reach.
struct Claim {
  UnitKey unit = 0;
  LoadRecord will;

  auto operator<=>(const Claim&) const = default;
};

/// What the owners of loads came to when none was unaccounted for. The highest spreads.
struct Census {
  std::uint64_t number = 0;
  std::uint32_t owners = 0;
  double base_mw = 0;

  auto operator<=>(const Census&) const = default;
};

}  // namespace merit
