#pragma once

#include <string>
#include <vector>

#include "coordinator/experiment/result.hpp"
#include "coordinator/model/scenario.hpp"

namespace merit {

/// The states that dac+L∂ or the centralised law has. Another law names its own as it runs.
std::vector<std::string> built_in_state_names(const Scenario& scenario);

/// Adds to `state_names` any that a law has begun to record.
TraceRow trace_row(const Scenario& scenario, const Snapshot& snapshot,
                   std::vector<std::string>& state_names);

/// The rows of a run. Past its limits of size it keeps every other one.
class Trace {
 public:
  explicit Trace(const Scenario& scenario);

  /// Call at every tick.
  void sample(const Snapshot& snapshot, Result& result);
  void finish(const Snapshot& last, Result& result) const;

 private:
  void thin_rows(std::vector<TraceRow>& rows);
  void thin_states(Result& result);

  const Scenario& scenario_;
  double ticks_per_row_;
  std::size_t most_cells_;
  std::size_t most_rows_;
  std::size_t rows_per_state_ = 1;
};

}  // namespace merit
