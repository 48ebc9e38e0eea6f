#include "agent/membership/load_account.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace merit {
namespace {

// Every change in the ledger floods the fleet, so a load that only drifts is published now and
// then.
constexpr double kUrgentChange = 0.01;
constexpr unsigned kPublishEveryTicks = 50;
// Time for a silence to be noticed, and for the news of it to have gone round.
constexpr std::uint64_t kSilencesToWait = 3;
// A few are kept, since each can set right a unit that was away when the others heard of it.
constexpr std::size_t kMostSpentEntries = 64;
// A withdrawal must outrank the readings that are still on their way, for its owner no longer
// signs.
constexpr std::uint64_t kWithdrawalLead = 1U << 20U;

}  // namespace

LoadAccount::LoadAccount(UnitKey self, std::uint64_t incarnation, std::optional<double> own_mw,
                         std::uint64_t silence_ticks)
    : own_mw_(own_mw), self_(self), incarnation_(incarnation), silence_ticks_(silence_ticks) {
  presence_.incarnation = incarnation;
}

void LoadAccount::set_load(UnitKey owner, double mw) {
  if (owner == self_) {
    own_mw_ = mw;
    has_reading_ = true;
    return;
  }
  std::erase_if(readings_, [&](const Reading& reading) { return reading.owner == owner; });
  if (!pass_on(owner, mw) && readings_.size() < kMostNamedOwners)
    readings_.push_back({owner, mw, tick_ + kSilencesToWait * silence_ticks_});
}

bool LoadAccount::pass_on(UnitKey owner, double mw) {
  const LoadRecord known = ledger_.find(owner).load;
  if (is_pooled() && !known.is_live() && !wants_names_) return false;
  if (!known.is_live() || known.is_blank || known.mw != mw) publish_load(owner, {.mw = mw});
  return true;
}

double LoadAccount::merge(const std::vector<LedgerEntry>& entries) {
  is_ledger_shared_ = true;
  double served_elsewhere_mw = 0;
  for (const LedgerEntry& entry : entries) {
    const bool is_own = entry.unit == self_;
    if (is_own) {
      const bool is_predecessors =
          is_pooled() ? !may_publish_
                      : will_.version == 0 || (entry.presence.version > 0 &&
                                               entry.presence.incarnation != incarnation_);
      served_elsewhere_mw += inherit(entry.load, is_predecessors);
    }
    ledger_.merge(entry);
    if (!is_own) continue;
    const LedgerEntry kept = ledger_.find(self_);
    listed_mw_ = kept.load.mw;
    if (!is_pooled() && kept.load.version > 0)
      published_mw_ = kept.load.is_live() ? std::optional(kept.load.mw) : std::nullopt;
    if (kept.presence > presence_ && !kept.is_spent()) publish_presence(presence_);
  }
  return served_elsewhere_mw;
}

double LoadAccount::hear_pool(std::size_t neighbour, const PoolNews& news) {
  if (!std::exchange(is_large_, true) && !is_ledger_shared_ && !may_publish_) take_back_readings();
  pool_.hear(neighbour, news);
  return news.your_will.version > 0 ? inherit(news.your_will, !may_publish_) : 0;
}

/// A unit that has just started lists readings at once, as in a small fleet. Now they must wait.
void LoadAccount::take_back_readings() {
  const Ledger before = std::exchange(ledger_, {});
  for (const LedgerEntry& entry : before.entries()) {
    if (entry.presence.version > 0) ledger_.merge({entry.unit, {}, entry.presence});
    if (entry.load.is_live()) set_load(entry.unit, entry.load.mw);
  }
}

double LoadAccount::inherit(const LoadRecord& load, bool is_predecessors) {
  if (!load.is_live()) {
    // Its wills must outrank this, but it says nothing of the load.
    spent_version_ = std::max(spent_version_, load.version);
    return 0;
  }
  if (load.is_blank) {
    will_ = std::max(will_, load);
    return 0;
  }
  if (load > will_) {
    // Version 1 is what an earlier configuration said; later ones are readings.
    if (!has_reading_ && (load.version > 1 || !own_mw_)) own_mw_ = load.mw;
    will_ = load;
  }
  return is_predecessors && !std::exchange(met_predecessor_, true) ? load.mw : 0;
}

void LoadAccount::allow_publishing() {
  may_publish_ = true;
  if (!is_pooled() || !is_listed()) return;
  publish_load(
      self_, {.version = ledger_.find(self_).load.version + kWithdrawalLead, .is_withdrawn = true});
  spent_version_ = ledger_.find(self_).load.version;
  published_mw_.reset();
  listed_mw_ = 0;
}

bool LoadAccount::is_listed() const {
  if (!is_pooled()) return knows_load() || ledger_.has(self_);
  return ledger_.has(self_) && !ledger_.find(self_).is_spent();
}

bool LoadAccount::is_idle() const {
  if (!is_pooled()) return own_mw_ == published_mw_;
  return readings_.empty() && forget_tick_ == 0 && pool_.is_idle();
}

void LoadAccount::tick(std::uint64_t tick) {
  tick_ = tick;
  if (may_publish_ && (own_mw_ || is_pooled())) follow_own_load();
  if (!readings_.empty()) {
    std::erase_if(readings_, [&](const Reading& reading) {
      return pass_on(reading.owner, reading.mw) || tick > reading.last_tick;
    });
  }
  if (is_large_) forget_spent_entries();
  add_up();
}

void LoadAccount::follow_own_load() {
  const double mw = own_mw_.value_or(0);
  if (is_pooled()) {
    if (will_.version <= spent_version_ || will_.mw != mw || will_.is_blank == knows_load())
      will_ = {std::max(will_.version, spent_version_) + 1, mw, false, !knows_load()};
    return;
  }
  if (mw == published_mw_) return;
  const bool is_urgent =
      !published_mw_ || std::abs(mw - *published_mw_) > kUrgentChange * std::abs(mw);
  if (is_urgent || tick_ - published_tick_ >= kPublishEveryTicks) publish_own_load();
}

void LoadAccount::forget_spent_entries() {
  if (forget_tick_ == 0 && ledger_.spent_entries() > kMostSpentEntries) {
    forget_tick_ = tick_ + kSilencesToWait * silence_ticks_;
    forget_change_ = ledger_.last_change();
  } else if (forget_tick_ != 0 && tick_ >= forget_tick_) {
    ledger_.forget_spent(forget_change_);
    forget_tick_ = 0;
  }
}

void LoadAccount::add_up() {
  if (is_pooled()) {
    pool_.set_own_load(own_mw_.value_or(0));
    // An estimate needs the new scale, and the total needs the estimate.
    if (pool_.is_stale()) pool_.add_up();
    pool_.set_away_mw(orphans_.absent_mw(ledger_, pool_.news().scale));
    if (pool_.is_stale()) pool_.add_up();
  }
  adopted_mw_ = orphans_.adopted_mw(ledger_, pool_.news().scale);
}

PoolNews LoadAccount::pool_news() const {
  PoolNews news = pool_.news();
  if (may_publish_) news.will = will_;
  return news;
}

void LoadAccount::publish_answer(const Presence::Answer& answer) {
  if (presence_.answer != answer) publish_presence({.incarnation = incarnation_, .answer = answer});
}

void LoadAccount::mark_gone(UnitKey unit) {
  // A pooled load is left to the claims. In the ledger it could reach the root while the leaver's
  // last report, which does not sign for it, is still in the sum.
  if (unit == self_ && !is_pooled() && may_publish_ && own_mw_ && own_mw_ != published_mw_)
    publish_own_load();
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

void LoadAccount::list(const Claim& claim) {
  if (!ledger_.find(claim.unit).load.is_live() && ledger_.live_loads() < kMostNamedOwners)
    publish_load(claim.unit, claim.will);
}

double LoadAccount::adopt(const std::function<bool(const LedgerEntry&)>& is_orphan) {
  add_up();
  const double before_mw = adopted_mw_;
  const std::vector<UnitKey> before = std::exchange(orphans_.adopted, {});
  orphans_.estimated_base_mw.reset();
  for (const LedgerEntry& entry : ledger_.entries()) {
    if (entry.unit != self_ && entry.load.is_live() && is_orphan(entry))
      orphans_.adopted.push_back(entry.unit);
  }
  // The others may have forgotten an entry that this unit never saw withdrawn. Its owner, if it is
  // there, must hear of it to object.
  for (std::size_t i = 0; is_pooled() && i < orphans_.adopted.size(); ++i) {
    const UnitKey unit = orphans_.adopted[i];
    if (std::find(before.begin(), before.end(), unit) == before.end())
      publish_load(unit, ledger_.find(unit).load);
  }
  add_up();
  return adopted_mw_ - before_mw;
}

double LoadAccount::lead_pool(double present_base_mw, std::vector<UnitKey> absent,
                              std::optional<double> base_mw) {
  const double before_mw = adopted_mw_;
  orphans_.absent = std::move(absent);
  orphans_.estimated_base_mw = base_mw;
  pool_.set_lead(present_base_mw);
  add_up();
  return adopted_mw_ - before_mw;
}

double LoadAccount::abandon() {
  pool_.set_lead(std::nullopt);
  add_up();
  orphans_ = {};
  return std::exchange(adopted_mw_, 0);
}

void LoadAccount::publish_own_load() {
  listed_mw_ = own_mw_.value_or(0);
  publish_load(self_, {std::max(will_.version, spent_version_) + 1, listed_mw_});
  will_ = ledger_.find(self_).load;
  // It tells the next incarnation whose load this is.
  if (presence_.version == 0) publish_presence(presence_);
  published_mw_ = own_mw_;
  published_tick_ = tick_;
}

void LoadAccount::publish_load(UnitKey owner, LoadRecord load) {
  LedgerEntry entry = ledger_.find(owner);
  load.version = std::max(load.version, entry.load.version + 1);
  entry.load = load;
  ledger_.merge(entry);
}

void LoadAccount::publish_presence(Presence presence) {
  LedgerEntry entry = ledger_.find(self_);
  presence.version = std::max(entry.presence.version, presence_.version) + 1;
  entry.presence = presence_ = presence;
  ledger_.merge(entry);
}

}  // namespace merit
