#include "agent/core/load_account.hpp"

#include <cmath>

namespace merit {
namespace {

// Every change floods the fleet, so a load that only drifts is published now and then.
constexpr double kUrgentChange = 0.01;
constexpr unsigned kPublishEveryTicks = 50;

bool answered(const Presence& presence, const RollCallView& view) {
  return !presence.gone && presence.round == view.round && presence.island == view.island();
}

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
    ledger_.merge(entry);
    if (entry.load > before) {
      // Version 1 is what an earlier configuration said; later ones are readings.
      if (!has_reading_ && (entry.load.version > 1 || !own_mw_)) own_mw_ = entry.load.mw;
      published_mw_ = entry.load.mw;
    }
    if (entry.presence.version > 0 && entry.presence.incarnation != incarnation_ &&
        !met_predecessor_) {
      met_predecessor_ = true;
      served_elsewhere_mw = entry.load.mw;
    }
    if (entry.presence > presence_) publish_presence(presence_);
  }
  return served_elsewhere_mw;
}

void LoadAccount::tick() {
  ++ticks_since_published_;
  if (own_mw_ && own_mw_ != published_mw_) {
    const bool urgent =
        !published_mw_ || std::abs(*own_mw_ - *published_mw_) > kUrgentChange * std::abs(*own_mw_);
    if (urgent || ticks_since_published_ >= kPublishEveryTicks) {
      publish_load(self_, *own_mw_);
      published_mw_ = own_mw_;
      ticks_since_published_ = 0;
    }
  }
  add_up_adopted();
}

void LoadAccount::answer(const RollCallView& view, bool is_missed) {
  if ((!own_mw_ && !is_missed) || answered(presence_, view)) return;
  publish_presence({.incarnation = incarnation_, .round = view.round, .island = view.island()});
}

void LoadAccount::mark_gone(UnitKey unit) {
  LedgerEntry entry = ledger_.find(unit);
  entry.presence.gone = true;
  if (unit == self_) {
    entry.presence.incarnation = incarnation_;
    if (own_mw_ && own_mw_ != published_mw_) publish_load(self_, *own_mw_);
    publish_presence(entry.presence);
  } else {
    ++entry.presence.version;
    ledger_.merge(entry);
  }
}

double LoadAccount::review_orphans(const RollCallView& view, OnSilence on_silence) {
  add_up_adopted();
  const double before_mw = adopted_mw_;
  adopted_.clear();
  if (view.upstream.unit == self_ || view.downstream.unit == self_) {
    const auto& entries = ledger_.entries();
    for (std::size_t i = 0; i < entries.size(); ++i) {
      if (entries[i].unit == self_ || entries[i].load.version == 0) continue;
      const Presence& presence = entries[i].presence;
      if (on_silence == OnSilence::trip ? !answered(presence, view) : presence.gone) {
        adopted_.push_back(i);
      }
    }
  }
  add_up_adopted();
  return adopted_mw_ - before_mw;
}

bool LoadAccount::is_present(UnitKey unit, const RollCallView& view) const {
  return answered(ledger_.find(unit).presence, view);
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
