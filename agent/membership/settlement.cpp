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

Settlement::Result Settlement::settle(const Tally& sum, std::uint32_t fleet_size, bool keeps_total,
                                      LoadAccount& loads) {
  assert(sum.is_complete());
  if (sum.strays > 0) return {Finding::split};

  const auto is_absent = [&](const LedgerEntry& entry) {
    return !std::binary_search(sum.signers.begin(), sum.signers.end(), entry.unit);
  };
  const auto is_given_up = [&](const LedgerEntry& entry) {
    return is_absent(entry) && (entry.presence.gone || on_silence_ == OnSilence::trip);
  };
  const double adopted_mw = loads.adopt(is_given_up);
  const auto& entries = loads.ledger().entries();
  const auto given_up =
      static_cast<std::size_t>(std::count_if(entries.begin(), entries.end(), is_given_up));
  demand_limits_mw_.reset();
  shed_mw_ = 0;
  // The size tells of units that are missing behind one that is gone.
  if (on_silence_ == OnSilence::hold && (sum.absence != 0 || sum.units + given_up < fleet_size))
    return {Finding::held, -adopted_mw};
  if (on_silence_ == OnSilence::hold && keeps_total)
    return {Finding::balanced, -sum.carry_mw, sum.carry_mw - adopted_mw};

  roster_ = loads.ledger().roster_changes();
  const bool knows_demand = std::all_of(sum.signers.begin(), sum.signers.end(), [&](UnitKey unit) {
    return unit == self_ || loads.ledger().has(unit);
  });
  if (knows_demand && (sum.absence != 0 || sum.units < fleet_size))
    demand_limits_mw_ = demand_limits_for(sum.capacity_mw);
  return {Finding::balanced, follow(loads) - sum.carry_mw};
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
