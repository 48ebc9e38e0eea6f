#include "coordinator/experiment/reported_load.hpp"

#include <algorithm>

#include "coordinator/experiment/recorder.hpp"

namespace merit {

double reported_load_mw(const std::vector<std::optional<double>>& shares,
                        const std::vector<UnitState>& states,
                        const std::vector<UnitReading>& readings, double last_mw) {
  double own_mw = 0;
  double adopted_mw = 0;
  double known_mw = 0;
  double guessed_mw = 0;
  std::optional<double> metered_mw;
  bool is_any_unseen = false;
  bool is_rearranging = false;
  for (std::size_t unit = 0; unit < states.size(); ++unit) {
    const UnitReading& reading = readings[unit];
    const AgentStatus& status = reading.status;
    const PlantReport* plant = reading.live_plant();
    is_rearranging = is_rearranging || (reading.is_running && status.is_rearranging);
    if (states[unit] == UnitState::active && status.round > 0) {
      own_mw += status.load_mw - status.adopted_mw;
      adopted_mw = std::max(adopted_mw, status.adopted_mw);
      if (reading.standing) known_mw = std::max(known_mw, reading.standing->known_load_mw);
    } else if (plant != nullptr && plant->load_mw) {
      metered_mw = metered_mw.value_or(0) + *plant->load_mw;
    } else {
      // Its own last word is best, if it has been heard at all.
      guessed_mw += status.round > 0 ? status.load_mw - status.adopted_mw
                                     : shares[unit].value_or(0) * last_mw;
      is_any_unseen = is_any_unseen || states[unit] != UnitState::active;
    }
  }
  // In a partition, roots also adopt the loads of units that are counted above.
  const bool is_whole = count_islands(states, readings) == 1 && !is_rearranging;
  if (is_any_unseen && is_whole && !metered_mw) {
    // Under `hold` nobody adopts the load of a unit that is missing, but the ledger has it.
    if (known_mw > own_mw + adopted_mw) return known_mw;
    if (adopted_mw != 0) return own_mw + adopted_mw;
  }
  return own_mw + metered_mw.value_or(0) + guessed_mw;
}

}  // namespace merit
