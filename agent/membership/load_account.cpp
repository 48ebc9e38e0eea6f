#include "agent/membership/load_account.hpp"

#include <cmath>
#include <utility>

namespace merit {
namespace {

// Every change floods the fleet, so a load that only drifts is published now and then.
constexpr double kUrgentChange = 0.01;
constexpr unsigned kPublishEveryTicks = 50;

}  // namespace

LoadAccount::LoadAccount(UnitKey self, std::uint64_t incarnation, std::optional<double> own_mw)
    : self_(self), incarnation_(incarnation), own_mw_(own_mw) {
  presence_.incarnation = incarnation;
}

void LoadAccount::set_load(UnitKey owner, double mw) {
  if (owner == self_) {
    own_mw_ = mw;
    has_reading_ = true;
    return;
  }
  const LoadRecord known = ledger_.find(owner).load;
  if (known.version == 0 || known.mw != mw) publish_load(owner, mw);
}

double LoadAccount::merge(const std::vector<LedgerEntry>& entries) {
  double served_elsewhere_mw = 0;
  for (const LedgerEntry& entry : entries) {
    if (entry.unit != self_) {
      ledger_.merge(entry);
      continue;
    }
    const LoadRecord before = ledger_.find(self_).load;
    const bool is_predecessors =
        before.version == 0 ||
        (entry.presence.version > 0 && entry.presence.incarnation != incarnation_);
    if (entry.load.version > 0 && is_predecessors && !std::exchange(met_predecessor_, true))
      served_elsewhere_mw = entry.load.mw;
    ledger_.merge(entry);
    if (entry.load > before) {
      // Version 1 is what an earlier configuration said; later ones are readings.
      if (!has_reading_ && (entry.load.version > 1 || !own_mw_)) own_mw_ = entry.load.mw;
      published_mw_ = listed_mw_ = entry.load.mw;
    }
    if (entry.presence > presence_) publish_presence(presence_);
  }
  return served_elsewhere_mw;
}

void LoadAccount::tick(std::uint64_t tick) {
  tick_ = tick;
  if (may_publish_ && own_mw_ && own_mw_ != published_mw_) {
    const bool urgent =
        !published_mw_ || std::abs(*own_mw_ - *published_mw_) > kUrgentChange * std::abs(*own_mw_);
    if (urgent || tick - published_tick_ >= kPublishEveryTicks) publish_own_load();
  }
  add_up_adopted();
}

void LoadAccount::publish_answer(const Presence::Answer& answer) {
  if (presence_.answer != answer) publish_presence({.incarnation = incarnation_, .answer = answer});
}

void LoadAccount::mark_gone(UnitKey unit) {
  if (unit == self_ && may_publish_ && own_mw_ && own_mw_ != published_mw_) publish_own_load();
  LedgerEntry entry = ledger_.find(unit);
  entry.presence.gone = true;
  if (unit == self_) {
    entry.presence.incarnation = incarnation_;
    publish_presence(entry.presence);
  } else {
    ++entry.presence.version;
    ledger_.merge(entry);
  }
}

double LoadAccount::adopt(const std::function<bool(const LedgerEntry&)>& is_orphan) {
  const double before_mw = abandon();
  const auto& entries = ledger_.entries();
  for (std::size_t i = 0; i < entries.size(); ++i) {
    if (entries[i].unit != self_ && entries[i].load.version > 0 && is_orphan(entries[i]))
      adopted_.push_back(i);
  }
  add_up_adopted();
  return adopted_mw_ - before_mw;
}

double LoadAccount::abandon() {
  add_up_adopted();
  adopted_.clear();
  return std::exchange(adopted_mw_, 0);
}

void LoadAccount::publish_own_load() {
  listed_mw_ = own_mw_.value_or(0);
  publish_load(self_, listed_mw_);
  // It tells the next incarnation whose load this is.
  if (presence_.version == 0) publish_presence(presence_);
  published_mw_ = own_mw_;
  published_tick_ = tick_;
}

void LoadAccount::publish_load(UnitKey owner, double mw) {
  LedgerEntry entry = ledger_.find(owner);
  entry.load = {.version = entry.load.version + 1, .mw = mw};
  ledger_.merge(entry);
}

void LoadAccount::publish_presence(Presence presence) {
  LedgerEntry entry = ledger_.find(self_);
  presence.version = entry.presence.version + 1;
  entry.presence = presence_ = presence;
  ledger_.merge(entry);
}

void LoadAccount::add_up_adopted() {
  adopted_mw_ = 0;
  for (const std::size_t place : adopted_) adopted_mw_ += ledger_.entries()[place].load.mw;
}

}  // namespace merit
