#include "agent/membership/settlement.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <utility>

namespace merit {
namespace {

// A little beyond the capacity, so that every unit does reach its limit and the price says why.
constexpr double kCapacityMargin = 0.01;

Interval demand_limits_for(Interval capacity_mw) {
  const double margin_mw =
      kCapacityMargin * std::max(std::abs(capacity_mw.low), std::abs(capacity_mw.high));
  return {capacity_mw.low - margin_mw, std::max(capacity_mw.low, capacity_mw.high) + margin_mw};
}

}  // namespace

Settlement::Result Settlement::settle(const Tally& sum, std::uint32_t fleet_size,
                                      const Census& census, bool keeps_total, LoadAccount& loads) {
  assert(sum.is_complete());
  if (sum.strays > 0) return {Finding::split};

  for (const Claim& claim : sum.claims) {
    if (!sum.shows(claim.unit)) loads.list(claim);
  }
  const auto is_given_up = [&](const LedgerEntry& entry) {
    return !sum.shows(entry.unit) && (entry.presence.gone || on_silence_ == OnSilence::trip);
  };
  double adopted_mw = loads.adopt(is_given_up);
  const auto& entries = loads.ledger().entries();
  const auto given_up =
      static_cast<std::size_t>(std::count_if(entries.begin(), entries.end(), is_given_up));
  demand_limits_mw_.reset();
  shed_mw_ = 0;
  Result result{.census = census};
  // The size tells of units that are missing behind one that is gone.
  if (on_silence_ == OnSilence::hold && (sum.absence != 0 || sum.units + given_up < fleet_size))
    result.finding = Finding::held;
  const bool lacks_units = sum.absence != 0 || sum.units < fleet_size;
  if (loads.is_pooled())
    adopted_mw += lead_pool(sum, !lacks_units && sum.excused == 0, loads, result);

  if (result.finding == Finding::held) {
    result.carry_mw = -adopted_mw;
  } else if (on_silence_ == OnSilence::hold && keeps_total) {
    result.carry_mw = -sum.carry_mw;
    result.trim_mw = sum.carry_mw - adopted_mw;
  } else {
    roster_ = loads.ledger().roster_changes();
    const bool knows_demand =
        std::all_of(sum.signers.begin(), sum.signers.end(),
                    [&](UnitKey unit) { return unit == self_ || loads.ledger().has(unit); });
    if (knows_demand && lacks_units) demand_limits_mw_ = demand_limits_for(sum.capacity_mw);
    result.carry_mw = follow(loads) - sum.carry_mw;
  }
  return result;
}

double Settlement::lead_pool(const Tally& sum, bool is_whole, LoadAccount& loads,
                             Result& result) const {
  std::vector<UnitKey> absent;
  std::uint32_t named_owners = 0;
  for (const LedgerEntry& entry : loads.ledger().entries()) {
    if (entry.unit == self_ || !entry.load.is_live() || sum.shows(entry.unit)) continue;
    absent.push_back(entry.unit);
    if (!entry.load.is_blank) ++named_owners;
  }
  // It leaves out those in the ledger, since one of them may be in the sum and not know of its
  // entry.
  Census& census = result.census;
  if (is_whole ? census.owners != sum.owners || census.base_mw != sum.base_mw
               : sum.owners > census.owners)
    census = {census.number + 1, sum.owners, sum.base_mw};
  const bool lacks_names = sum.owners + named_owners < census.owners;
  result.wants_names = lacks_names && census.owners - sum.owners <= kMostNamedOwners;
  // What is held is not adopted, so no estimate is needed for it.
  const bool estimates = lacks_names && result.finding != Finding::held;
  return loads.lead_pool(sum.base_mw, std::move(absent),
                         estimates ? std::optional(census.base_mw - sum.base_mw) : std::nullopt);
}

double Settlement::follow(const LoadAccount& loads) {
  // A load that has just been heard of is not yet part of the demand.
  if (!demand_limits_mw_ || loads.ledger().roster_changes() != roster_) return 0;
  const double shed_mw = loads.fleet_mw() - demand_limits_mw_->clamp(loads.fleet_mw());
  return std::exchange(shed_mw_, shed_mw) - shed_mw;
}

double Settlement::step_down(LoadAccount& loads) {
  demand_limits_mw_.reset();
  shed_mw_ = 0;
  return loads.abandon();
}

}  // namespace merit
