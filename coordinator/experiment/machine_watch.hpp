#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "coordinator/experiment/result.hpp"

namespace merit {

/// Checks what docs/grid.md guarantees of each machine by itself, at every tick.
class MachineWatch {
 public:
  /// Real agents keep their own time, so their set-points are not held to a rate a tick.
  MachineWatch(const Scenario& scenario, bool is_real_time);

  struct Breach {
    std::string_view guarantee;
    std::string what;
  };

  void note(const Event& event);
  std::optional<Breach> check(const Snapshot& now);
  /// Whether some unit's limits were other at the last check than at the one before.
  [[nodiscard]] bool have_limits_moved() const { return have_limits_moved_; }

 private:
  struct Watched {
    Interval widest_mw;                ///< of all the limits that it has had
    std::optional<MachineState> last;  ///< none if it was out
    double energy_mwh = 0;             ///< by its output so far
    bool has_wrong_clock = false;
    bool has_restarted = false;
  };

  [[nodiscard]] std::optional<Breach> check_rates(std::size_t unit,
                                                  const MachineState& machine) const;
  std::optional<Breach> check_energy(std::size_t unit, const MachineState& machine);

  const Scenario& scenario_;
  std::vector<Watched> units_;
  bool have_limits_moved_ = false;
};

}  // namespace merit
