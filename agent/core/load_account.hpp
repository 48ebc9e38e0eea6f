#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "agent/core/ledger.hpp"
#include "agent/core/message.hpp"
#include "agent/core/settings.hpp"

namespace merit {

/// ℓ: the load that this agent answers for. That is its own, and on an island's leader also the
/// loads of units that are gone. Keeps this agent's entry in the ledger true.
class LoadAccount {
 public:
  LoadAccount(UnitKey self, std::uint64_t incarnation, std::optional<double> own_mw);

  /// A fresh reading of the load known to `owner`, which need not be this unit.
  void set_load(UnitKey owner, double mw);
  /// Returns the load of an earlier incarnation of this unit, when first heard of. Somebody
  /// else is serving that for now.
  double merge(const std::vector<LedgerEntry>& entries);
  /// Publishes this unit's load when it is due, and follows the adopted ones.
  void tick();

  /// Tells the fleet that this unit is present, if it knows a load or `is_missed` elsewhere.
  void answer(const RollCallView& view, bool is_missed);
  void mark_gone(UnitKey unit);
  /// Adopts the loads that nobody in the island serves, if this unit leads it, and gives up
  /// the others. Returns the MW by which ℓ grew.
  double review_orphans(const RollCallView& view, OnSilence on_silence);

  [[nodiscard]] bool is_present(UnitKey unit, const RollCallView& view) const;
  [[nodiscard]] bool is_gone(UnitKey unit) const { return ledger_.find(unit).presence.gone; }
  [[nodiscard]] double total_mw() const { return own_mw_.value_or(0) + adopted_mw_; }
  [[nodiscard]] double adopted_mw() const { return adopted_mw_; }
  [[nodiscard]] const Ledger& ledger() const { return ledger_; }

 private:
  void publish_load(UnitKey owner, double mw);
  void publish_presence(Presence presence);
  void add_up_adopted();

  UnitKey self_;
  std::uint64_t incarnation_;
  Ledger ledger_;
  std::optional<double> own_mw_;
  std::optional<double> published_mw_;
  unsigned ticks_since_published_ = 0;
  bool has_reading_ = false;
  bool met_predecessor_ = false;
  Presence presence_;
  std::vector<std::size_t> adopted_;  ///< places in the ledger
  double adopted_mw_ = 0;
};

}  // namespace merit
