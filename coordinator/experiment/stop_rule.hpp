#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "coordinator/experiment/result.hpp"
#include "coordinator/model/scenario.hpp"

namespace merit {

/// How long after its last event a simulated dispatch may take.
std::uint64_t limit_ticks_of(const Scenario& scenario);

/// Tells when a settled fleet has stopped moving.
class Stillness {
 public:
  /// It must have stood still for 100 ticks, and for `least_s`.
  Stillness(const Scenario& scenario, double least_s);

  /// Nothing before `tick` counts.
  void wait_for(std::uint64_t tick) { since_ = tick; }
  /// Call at every tick.
  bool has_lasted(const Snapshot& snapshot);

 private:
  double still_mw_;
  std::uint64_t ticks_;
  std::uint64_t since_ = 0;
  std::vector<AgentStatus> anchor_;
  std::vector<MachineState> machines_;  ///< at the same tick
};

/// Decides when a run is over.
class StopRule {
 public:
  StopRule(const Scenario& scenario, bool is_real_time);

  void note_event(std::uint64_t tick);
  /// `has_more_to_come` is true while events or the end of a pause are still ahead.
  std::optional<Ending> check(const Snapshot& snapshot, bool has_more_to_come);

 private:
  std::optional<std::uint64_t> end_tick_;
  std::uint64_t limit_ticks_;
  std::uint64_t silence_ticks_;
  std::uint64_t event_tick_ = 0;
  Stillness stillness_;
};

}  // namespace merit
