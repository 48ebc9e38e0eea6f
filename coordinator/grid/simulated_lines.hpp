#pragma once

#include <cstdint>
#include <map>
#include <vector>

#include "agent/model/measurement.hpp"
#include "coordinator/grid/grid_state.hpp"
#include "coordinator/model/scenario.hpp"

namespace merit {

/// The flows on a grid's lines, and what its units are told of them. It knows no cost and sets no
/// price. A line is mentioned only while it is overloaded or has a price, and for a while after.
class SimulatedLines {
 public:
  explicit SimulatedLines(const Scenario& scenario);

  /// These two count from the next carry().
  void set_changes(const LineChanges& changes);
  void set_extra_loads(const std::map<std::size_t, double>& extra_mw);
  /// Works out the flows of `state`'s outputs.
  void carry(double load_mw, GridState& state);

  /// Some agent has a price for this line.
  void note_price(LineId line);
  /// Call once a tick. `is_on` and `meters` are by unit.
  void read_meters(const GridState& state, const std::vector<bool>& is_on,
                   std::vector<Measurement>& meters);

 private:
  struct Mention {
    std::vector<double> shift_factors;  ///< by unit; empty until they are needed
    std::vector<std::size_t> nearest_units;
    std::uint64_t patience_ticks = 0;  ///< for which it stays once it is not needed
  };

  void mention_overloads(const GridState& state);

  const Transmission& grid_;
  std::uint64_t silence_ticks_;
  std::uint64_t tick_ = 0;
  LineChanges changes_;
  std::map<std::size_t, double> extra_mw_;
  bool has_changed_ = true;
  std::map<std::size_t, Mention> mentions_;
  std::map<std::size_t, std::uint64_t> needed_at_;  ///< when each was last overloaded or priced
};

}  // namespace merit
