#pragma once

#include <cstdint>
#include <optional>

#include "agent/membership/load_account.hpp"
#include "agent/membership/round_note.hpp"
#include "agent/model/settings.hpp"

namespace merit {

/// What an island's root does with a complete sum: it adopts the loads that nobody serves, and
/// cancels the net carry, in one step. Each method gives the MW to add to the root's own carry.
class Settlement {
 public:
  Settlement(UnitKey self, OnSilence on_silence) : self_(self), on_silence_(on_silence) {}

  struct Result {
    Finding finding = Finding::balanced;
    double carry_mw = 0;
    double trim_mw = 0;
    Census census;  ///< to spread, if it is higher than the last
    bool wants_names = false;
  };

  /// `sum` must be complete. Under `hold` with `keeps_total`, what is cancelled goes into the trim.
  Result settle(const Tally& sum, std::uint32_t fleet_size, const Census& census, bool keeps_total,
                LoadAccount& loads);
  /// Call at every tick: keeps the demand within the capacity as the load moves.
  double follow(const LoadAccount& loads);
  /// The unit is no longer a root. Its share stays as it is.
  double step_down(LoadAccount& loads);
  /// The part of the demand that is beyond the capacity.
  [[nodiscard]] double shed_mw() const { return shed_mw_; }

 private:
  /// Sees to the owners that are away. Returns the MW by which ℓ grew.
  double lead_pool(const Tally& sum, bool is_whole, LoadAccount& loads, Result& result) const;

  UnitKey self_;
  OnSilence on_silence_;
  /// Set while units are missing. An island that chased a load beyond its means would wind up,
  /// and the fleet would swing by all of that when they return.
  std::optional<Interval> demand_limits_mw_;
  double shed_mw_ = 0;
  std::uint64_t roster_ = 0;  ///< the state of the ledger that the demand was set for
};

}  // namespace merit
