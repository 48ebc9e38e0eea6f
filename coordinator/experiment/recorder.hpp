#pragma once

#include <cstdint>
#include <optional>

#include "coordinator/experiment/result.hpp"
#include "coordinator/experiment/trace.hpp"
#include "coordinator/model/scenario.hpp"

namespace merit {

/// The groups of running agents that can all reach each other, as the agents see it.
std::size_t count_islands(const std::vector<UnitState>& states,
                          const std::vector<UnitReading>& readings);

/// Boils the snapshots of a run down to its trace, its settling times and each event's outcome.
class Recorder {
 public:
  Recorder(const Scenario& scenario, bool keeps_trace);

  /// `after` is the fleet with the event applied, before any agent has moved.
  void record_event(const Event& event, bool was_planned, const Snapshot& after);
  void record(const Snapshot& snapshot);
  [[nodiscard]] const Result& so_far() const { return result_; }
  Result finish(const Snapshot& last);

 private:
  /// Since which tick something has been true without a break.
  class Streak {
   public:
    void update(bool holds, std::uint64_t tick) {
      if (!holds) since_.reset();
      if (holds && !since_) since_ = tick;
    }
    [[nodiscard]] std::optional<std::uint64_t> ticks_after(std::uint64_t start) const {
      return since_ ? std::optional(std::max(*since_, start) - start) : std::nullopt;
    }

   private:
    std::optional<std::uint64_t> since_;
  };

  void update_streaks(const Snapshot& snapshot);
  void follow_traffic(const Snapshot& snapshot);
  void follow_grid(const Snapshot& snapshot);
  void follow_events(const Snapshot& snapshot, double unserved_mwh);

  double tick_s_;
  double tolerance_mw_;
  std::optional<Trace> trace_;
  std::uint64_t event_tick_ = 0;
  std::size_t first_open_event_ = 0;
  std::vector<std::uint64_t> rounds_at_event_;
  Streak settled_;
  Streak optimal_;
  Streak balanced_;
  Traffic traffic_at_start_;
  Traffic traffic_at_event_;
  Traffic traffic_at_optimum_;
  Result result_;
};

}  // namespace merit
