#pragma once

#include <cstdint>

namespace merit {

/// What an agent shows to an observer. None of it is a cost curve.
struct AgentStatus {
  double setpoint_mw = 0;
  double p_mw = 0;  ///< P, which may pass the limits
  double zeta = 0;
  double z = 0;
  double v = 0;
  double load_mw = 0;     ///< ℓ, without losses
  double adopted_mw = 0;  ///< the part of ℓ that belongs to units that are gone
  double h = 0;
  std::uint64_t round = 0;          ///< it rises when a fault is noticed
  std::uint64_t island = 0;         ///< equal for units that can all reach each other
  std::uint32_t links_down = 0;     ///< neighbours with a configured link that does not count
  bool is_rearranging = false;      ///< a round that concerns this unit is open
  bool is_beyond_capacity = false;  ///< the price says that the load cannot be met
  bool is_leaving = false;
  double trim_mw = 0;  ///< u, which the frequency has added to ℓ

  /// Every link counts, and the fleet has finished introducing itself.
  [[nodiscard]] bool is_ready() const { return round > 0 && links_down == 0 && !is_rearranging; }
};

}  // namespace merit
