#pragma once

#include <cstdint>
#include <unordered_map>
#include <vector>

#include "agent/membership/ledger_entry.hpp"

namespace merit {

/// Every agent's copy of who knows which load, and who is gone; in a fleet that pools its loads,
/// only of units that are away. Newer versions win, so copies agree in whatever order they meet.
/// Changes are numbered, so that a neighbour is sent only those that it has not acknowledged.
class Ledger {
 public:
  /// Empty records if the unit has no entry.
  [[nodiscard]] LedgerEntry find(UnitKey unit) const;
  [[nodiscard]] bool has(UnitKey unit) const { return index_.contains(unit); }
  /// Keeps the newer of each record.
  void merge(const LedgerEntry& entry);
  /// Drops the spent entries that have not changed since `number`.
  void forget_spent(std::uint64_t number);

  /// Appends the oldest changes after `number`, and returns the number that they reach.
  std::uint64_t changes_after(std::uint64_t number, std::vector<LedgerEntry>& changes) const;
  [[nodiscard]] std::uint64_t last_change() const { return last_change_; }
  /// Rises when a unit is first listed, gets or withdraws a load, is gone or is back.
  [[nodiscard]] std::uint64_t roster_changes() const { return roster_changes_; }
  [[nodiscard]] std::size_t live_loads() const { return live_loads_; }
  [[nodiscard]] std::size_t spent_entries() const { return spent_entries_; }
  [[nodiscard]] double total_mw() const { return total_mw_; }
  [[nodiscard]] const std::vector<LedgerEntry>& entries() const { return entries_; }

 private:
  struct Change {
    std::uint64_t number;
    std::size_t entry;
  };

  [[nodiscard]] bool is_superseded(const Change& change) const {
    return changed_at_[change.entry] != change.number;
  }

  std::vector<LedgerEntry> entries_;
  std::vector<std::uint64_t> changed_at_;
  std::unordered_map<UnitKey, std::size_t> index_;
  std::vector<Change> log_;
  std::uint64_t last_change_ = 0;
  std::uint64_t roster_changes_ = 0;
  std::size_t live_loads_ = 0;
  std::size_t spent_entries_ = 0;
  double total_mw_ = 0;
};

}  // namespace merit
