#include "coordinator/model/bus_loads.hpp"

namespace merit {

std::optional<double> BusLoads::own_mw(std::size_t unit, std::optional<double> share,
                                       double total_mw) const {
  const auto found = extra_mw.find(unit);
  if (!share && found == extra_mw.end()) return std::nullopt;
  for (const auto& [bus, mw] : extra_mw) total_mw -= mw;
  return share.value_or(0) * total_mw + (found != extra_mw.end() ? found->second : 0);
}

double BusLoads::apply(const Event& event, std::optional<double> share, double total_mw) {
  if (!event.bus) {
    for (auto& [bus, mw] : extra_mw) mw = total_mw != 0 ? mw * event.mw / total_mw : 0;
    return event.mw;
  }
  const double change_mw = event.mw - own_mw(*event.bus, share, total_mw).value_or(0);
  extra_mw[*event.bus] += change_mw;
  return total_mw + change_mw;
}

}  // namespace merit
