#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "agent/membership/ledger.hpp"
#include "agent/membership/load_pool.hpp"
#include "agent/membership/orphans.hpp"

namespace merit {

/// ℓ: the load that this agent serves. That is its own, and on an island's root also the loads
/// of units that are away. Keeps its own load known to others: in a small fleet by its entry in
/// the ledger, and in a large one by its will and the pool.
class LoadAccount {
 public:
  LoadAccount(UnitKey self, std::uint64_t incarnation, std::optional<double> own_mw,
              std::uint64_t silence_ticks);

  /// A fresh reading of the load known to `owner`, which need not be this unit.
  void set_load(UnitKey owner, double mw);
  /// Returns this unit's load as the fleet knew it before this incarnation, when first heard of.
  /// Others are serving that.
  double merge(const std::vector<LedgerEntry>& entries);
  /// Returns the same.
  double hear_pool(std::size_t neighbour, const PoolNews& news);
  /// As Ledger::changes_after().
  std::uint64_t send_changes_after(std::uint64_t number, std::vector<LedgerEntry>& changes) {
    is_ledger_shared_ = true;
    return ledger_.changes_after(number, changes);
  }
  /// Publishes this unit's load when it is due, and follows the adopted ones.
  void tick(std::uint64_t tick);
  /// Until this, the unit's load stays out of the ledger, where the root would take it for an
  /// orphan and where it would hide that of an earlier incarnation. It makes no will either.
  void allow_publishing();
  /// For good, once the fleet has been seen to be large.
  void start_pooling() { is_large_ = true; }
  /// Agents of the first release need every load in the ledger.
  void keep_listed(bool keeps_listed) { keeps_listed_ = keeps_listed; }
  /// While it does, a reading for an owner that the ledger lacks goes into it.
  void set_wants_names(bool wants_names) { wants_names_ = wants_names; }

  void publish_answer(const Presence::Answer& answer);
  void mark_gone(UnitKey unit);
  /// Puts an absent unit's will into the ledger, if that has room and no load of it.
  void list(const Claim& claim);
  /// Serves the loads of other units for which `is_orphan` holds, and no others. Returns the MW
  /// by which ℓ grew.
  double adopt(const std::function<bool(const LedgerEntry&)>& is_orphan);
  /// For the root of a pooled fleet, after adopt(). With `base_mw`, it serves that much of the
  /// bases at the fleet's scale, in place of the loads that it has by name. Returns as adopt()
  /// does.
  double lead_pool(double present_base_mw, std::vector<UnitKey> absent,
                   std::optional<double> base_mw);
  /// Serves no more adopted loads, and returns their sum.
  double abandon();
  /// Brings the pool's sums and the adopted loads up to date.
  void add_up();

  [[nodiscard]] bool knows_load() const { return own_mw_.has_value(); }
  /// Whether others may hold a will of this unit, or of its last incarnation.
  [[nodiscard]] bool has_will() const { return will_.version > 0; }
  [[nodiscard]] bool is_pooled() const { return is_large_ && !keeps_listed_; }
  /// Whether tick() would do nothing, however often it came.
  [[nodiscard]] bool is_idle() const;
  /// Whether the ledger has an entry for this unit that counts, or will have.
  [[nodiscard]] bool is_listed() const;
  [[nodiscard]] bool is_gone(UnitKey unit) const { return ledger_.find(unit).presence.gone; }
  [[nodiscard]] double total_mw() const { return own_mw_.value_or(0) + adopted_mw_; }
  [[nodiscard]] double adopted_mw() const { return adopted_mw_; }
  /// Every load that is known here.
  [[nodiscard]] double fleet_mw() const {
    if (is_pooled()) return pool_.news().total_mw;
    return ledger_.total_mw() - listed_mw_ + own_mw_.value_or(0);
  }
  /// Without the receiver's will.
  [[nodiscard]] PoolNews pool_news() const;
  [[nodiscard]] const Ledger& ledger() const { return ledger_; }
  [[nodiscard]] const LoadPool& pool() const { return pool_; }
  LoadPool& pool() { return pool_; }

 private:
  /// It waits for its owner to be listed. Before that the root could not tell that it is away.
  struct Reading {
    UnitKey owner = 0;
    double mw = 0;
    std::uint64_t last_tick = 0;
  };

  /// Takes in this unit's own load as others have it. Returns as merge() does.
  double inherit(const LoadRecord& load, bool is_predecessors);
  void take_back_readings();
  void follow_own_load();
  /// Returns false if the reading must wait.
  bool pass_on(UnitKey owner, double mw);
  void forget_spent_entries();
  void publish_own_load();
  void publish_load(UnitKey owner, LoadRecord load);
  void publish_presence(Presence presence);

  std::optional<double> own_mw_;
  double adopted_mw_ = 0;
  std::uint64_t tick_ = 0;
  bool may_publish_ = false;
  bool has_reading_ = false;
  bool met_predecessor_ = false;
  bool is_large_ = false;
  bool keeps_listed_ = false;
  bool wants_names_ = false;
  bool is_ledger_shared_ = false;
  LoadRecord will_;  ///< the newest record of its own load, in the ledger or out of it
  std::uint64_t spent_version_ = 0;  ///< at which its entry was last withdrawn
  LoadPool pool_;
  Orphans orphans_;
  std::vector<Reading> readings_;
  std::uint64_t forget_tick_ = 0;  ///< 0 unless spent entries are to be forgotten
  std::uint64_t forget_change_ = 0;

  UnitKey self_;
  std::uint64_t incarnation_;
  std::uint64_t silence_ticks_;
  Ledger ledger_;
  std::optional<double> published_mw_;
  double listed_mw_ = 0;  ///< this unit's load in the ledger
  std::uint64_t published_tick_ = 0;
  Presence presence_;
};

}  // namespace merit
