#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "agent/membership/ledger.hpp"

namespace merit {

/// ℓ: the load that this agent serves. That is its own, and on an island's root also the loads
/// of units that are away. Keeps this agent's entry in the ledger true.
class LoadAccount {
 public:
  LoadAccount(UnitKey self, std::uint64_t incarnation, std::optional<double> own_mw);

  /// A fresh reading of the load known to `owner`, which need not be this unit.
  void set_load(UnitKey owner, double mw);
  /// Returns this unit's load as the fleet knew it before this incarnation, when first heard of.
  /// Others are serving that.
  double merge(const std::vector<LedgerEntry>& entries);
  /// Publishes this unit's load when it is due, and follows the adopted ones.
  void tick(std::uint64_t tick);
  /// Until this, the unit's load stays out of the ledger, where the root would take it for an
  /// orphan and where it would hide that of an earlier incarnation.
  void allow_publishing() { may_publish_ = true; }

  void publish_answer(const Presence::Answer& answer);
  void mark_gone(UnitKey unit);
  /// Serves the loads of other units for which `is_orphan` holds, and no others. Returns the MW
  /// by which ℓ grew.
  double adopt(const std::function<bool(const LedgerEntry&)>& is_orphan);
  /// Serves no more adopted loads, and returns their sum.
  double abandon();

  [[nodiscard]] bool knows_load() const { return own_mw_.has_value(); }
  /// Whether tick() would do nothing, however often it came.
  [[nodiscard]] bool is_idle() const { return own_mw_ == published_mw_; }
  /// Whether the ledger has an entry for this unit, or will have.
  [[nodiscard]] bool is_listed() const { return knows_load() || ledger_.has(self_); }
  [[nodiscard]] bool is_gone(UnitKey unit) const { return ledger_.find(unit).presence.gone; }
  [[nodiscard]] double total_mw() const { return own_mw_.value_or(0) + adopted_mw_; }
  [[nodiscard]] double adopted_mw() const { return adopted_mw_; }
  /// Every load that is known here.
  [[nodiscard]] double fleet_mw() const {
    return ledger_.total_mw() - listed_mw_ + own_mw_.value_or(0);
  }
  /// Rises whenever there is something new to tell the neighbours.
  [[nodiscard]] std::uint64_t edition() const { return ledger_.last_change(); }
  [[nodiscard]] const Ledger& ledger() const { return ledger_; }

 private:
  void publish_own_load();
  void publish_load(UnitKey owner, double mw);
  void publish_presence(Presence presence);
  void add_up_adopted();

  UnitKey self_;
  std::uint64_t incarnation_;
  Ledger ledger_;
  std::optional<double> own_mw_;
  std::optional<double> published_mw_;
  double listed_mw_ = 0;  ///< this unit's load in the ledger
  std::uint64_t tick_ = 0;
  std::uint64_t published_tick_ = 0;
  bool may_publish_ = false;
  bool has_reading_ = false;
  bool met_predecessor_ = false;
  Presence presence_;
  std::vector<std::size_t> adopted_;  ///< places in the ledger
  double adopted_mw_ = 0;
};

}  // namespace merit
