#pragma once

#include <compare>
#include <cstddef>
#include <cstdint>

#include "agent/model/unit_key.hpp"

namespace merit {

/// Version 0 means that the unit knows no load.
struct LoadRecord {
  std::uint64_t version = 0;
  double mw = 0;
  bool is_withdrawn = false;  ///< its owner is back, and has put the load into the pool again
  bool is_blank = false;  ///< the will of a unit that has no load; a reading may yet give it one

  [[nodiscard]] bool is_live() const { return version > 0 && !is_withdrawn; }
  auto operator<=>(const LoadRecord&) const = default;
};

/// A unit's word that it is there, or anybody's that it is gone.
struct Presence {
  /// The roll call that was answered. Only agent/compat writes or reads it.
  struct Answer {
    std::uint64_t round = 0;
    UnitKey upstream = 0;
    UnitKey downstream = 0;

    auto operator<=>(const Answer&) const = default;
  };

  std::uint64_t version = 0;
  bool gone = false;
  std::uint64_t incarnation = 0;
  Answer answer;

  auto operator<=>(const Presence&) const = default;
};

struct LedgerEntry {
  UnitKey unit = 0;
  LoadRecord load;
  Presence presence;

  /// Whether it only stands for an older entry that is to go.
  [[nodiscard]] bool is_spent() const { return load.is_withdrawn && !presence.gone; }
};

inline constexpr std::size_t kMostEntriesPerMessage = 1024;

}  // namespace merit
