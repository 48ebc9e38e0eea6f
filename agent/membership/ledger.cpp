#include "agent/membership/ledger.hpp"

#include <algorithm>

namespace merit {
namespace {

// More than any fleet that Merit accepts; it bounds what a faulty neighbour can cost.
constexpr std::size_t kMostEntries = 200'000;

}  // namespace

LedgerEntry Ledger::find(UnitKey unit) const {
  const auto found = index_.find(unit);
  return found == index_.end() ? LedgerEntry{unit, {}, {}} : entries_[found->second];
}

void Ledger::merge(const LedgerEntry& entry) {
  auto found = index_.find(entry.unit);
  if (found == index_.end()) {
    if (entries_.size() == kMostEntries) return;
    found = index_.emplace(entry.unit, entries_.size()).first;
    entries_.push_back({entry.unit, {}, {}});
    changed_at_.push_back(0);
  }
  LedgerEntry& kept = entries_[found->second];
  if (entry.load <= kept.load && entry.presence <= kept.presence) return;
  const LedgerEntry before = kept;
  kept.load = std::max(kept.load, entry.load);
  kept.presence = std::max(kept.presence, entry.presence);
  total_mw_ += kept.load.mw - before.load.mw;
  if (changed_at_[found->second] == 0 || kept.presence.gone != before.presence.gone ||
      (before.load.version == 0 && kept.load.version != 0))
    ++roster_changes_;

  changed_at_[found->second] = ++last_change_;
  if (log_.size() >= 2 * entries_.size()) {
    std::erase_if(log_, [&](const Change& change) { return is_superseded(change); });
  }
  log_.push_back({last_change_, found->second});
}

std::uint64_t Ledger::changes_after(std::uint64_t number, std::vector<LedgerEntry>& changes) const {
  auto change = std::partition_point(log_.begin(), log_.end(),
                                     [&](const Change& logged) { return logged.number <= number; });
  for (; change != log_.end() && changes.size() < kMostEntriesPerMessage; ++change) {
    if (!is_superseded(*change)) changes.push_back(entries_[change->entry]);
    number = change->number;
  }
  return number;
}

}  // namespace merit
