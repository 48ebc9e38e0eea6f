#pragma once

#include <map>
#include <optional>

#include "coordinator/model/event.hpp"

namespace merit {

/// How the total load is split, once events have set some buses' loads by themselves. A unit has
/// its extra, and its share of what the extras leave.
struct BusLoads {
  std::map<std::size_t, double> extra_mw;

  /// Nothing for a unit that knows no load.
  [[nodiscard]] std::optional<double> own_mw(std::size_t unit, std::optional<double> share,
                                             double total_mw) const;
  /// Returns the new total. `share` is that of the event's bus, if it has one.
  double apply(const Event& event, std::optional<double> share, double total_mw);
};

}  // namespace merit
