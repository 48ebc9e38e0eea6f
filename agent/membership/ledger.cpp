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
    // Taken in again once forgotten, a spent entry would go round for ever.
    if (entries_.size() == kMostEntries || entry.is_spent()) return;
    found = index_.emplace(entry.unit, entries_.size()).first;
    entries_.push_back({entry.unit, {}, {}});
    changed_at_.push_back(0);
  }
  LedgerEntry& kept = entries_[found->second];
  // The sender may have passed over the spent entry before it got the older one, so it is told
  // again.
  const bool is_outdated = kept.is_spent() && !entry.is_spent();
  if (entry.load <= kept.load && entry.presence <= kept.presence && !is_outdated) return;
  const LedgerEntry before = kept;
  kept.load = std::max(kept.load, entry.load);
  kept.presence = std::max(kept.presence, entry.presence);
  total_mw_ += kept.load.mw - before.load.mw;
  if (changed_at_[found->second] == 0 || kept.presence.gone != before.presence.gone ||
      before.load.is_live() != kept.load.is_live())
    ++roster_changes_;
  live_loads_ += (kept.load.is_live() ? 1 : 0) - (before.load.is_live() ? 1 : 0);
  spent_entries_ += (kept.is_spent() ? 1 : 0) - (before.is_spent() ? 1 : 0);

  changed_at_[found->second] = ++last_change_;
  if (log_.size() >= 2 * entries_.size()) {
    std::erase_if(log_, [&](const Change& change) { return is_superseded(change); });
  }
  log_.push_back({last_change_, found->second});
}

void Ledger::forget_spent(std::uint64_t number) {
  Ledger kept;
  for (const Change& change : log_) {
    const LedgerEntry& entry = entries_[change.entry];
    if (is_superseded(change)) continue;
    if (entry.is_spent() && change.number <= number) {
      --spent_entries_;
      continue;
    }
    kept.index_.emplace(entry.unit, kept.entries_.size());
    kept.log_.push_back({change.number, kept.entries_.size()});
    kept.entries_.push_back(entry);
    kept.changed_at_.push_back(change.number);
  }
  entries_ = std::move(kept.entries_);
  changed_at_ = std::move(kept.changed_at_);
  index_ = std::move(kept.index_);
  log_ = std::move(kept.log_);
}

std::uint64_t Ledger::changes_after(std::uint64_t number, std::vector<LedgerEntry>& changes) const {
  auto change = std::partition_point(log_.begin(), log_.end(),
                                     [&](const Change& logged) { return logged.number <= number; });
  for (; change != log_.end() && changes.size() < kMostEntriesPerMessage; ++change) {
    if (!is_superseded(*change)) changes.push_back(entries_[change->entry]);
    number = change->number;
  }
  // The newest changes may have been forgotten.
  return change == log_.end() ? last_change_ : number;
}

}  // namespace merit
