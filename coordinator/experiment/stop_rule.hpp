#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "coordinator/experiment/result.hpp"
#include "coordinator/model/scenario.hpp"

namespace merit {

/// Decides when a run is over.
class StopRule {
 public:
  StopRule(const Scenario& scenario, bool is_real_time);

  void note_event(std::uint64_t tick);
  /// `has_more_to_come` is true while events or the end of a pause are still ahead.
  std::optional<Ending> check(const Snapshot& snapshot, bool has_more_to_come);

 private:
  bool has_stood_still(const Snapshot& snapshot);

  std::optional<std::uint64_t> end_tick_;
  std::uint64_t limit_ticks_;
  std::uint64_t silence_ticks_;
  double still_mw_;
  std::uint64_t event_tick_ = 0;
  std::uint64_t still_since_ = 0;
  std::vector<AgentStatus> anchor_;
};

}  // namespace merit
