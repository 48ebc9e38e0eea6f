#include "coordinator/fleet/step_search.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <numeric>
#include <set>

#include "coordinator/analysis/law_fit.hpp"
#include "coordinator/experiment/player.hpp"
#include "coordinator/fleet/centralized_fleet.hpp"
#include "coordinator/system/interrupt.hpp"
#include "coordinator/system/parallel.hpp"

namespace merit {
namespace {

// A factor is ten to the power of so many notches over kNotchesADecade.
constexpr int kNotchesADecade = 64;
constexpr int kCoarseNotches = 8;
constexpr int kFarthestNotch = 3 * kNotchesADecade;
// A run that never gets there scores this many ticks, and more by how far off it ends.
constexpr double kNeverTicks = 1e15;

bool counts_ticks(RunMeasure measure) {
  return measure == RunMeasure::ticks_to_optimum || measure == RunMeasure::settled_ticks;
}

/// Infinite if the law fails, or the run is sure to take more ticks than `bar`.
double score_of(const Scenario& scenario, RunMeasure measure, double bar) {
  const double last_event_tick =
      scenario.events.empty() ? 0
                              : static_cast<double>(scenario.tick_at(scenario.events.back().at_s));
  PlayOptions options;
  options.watch = [&](const Snapshot& now, const Result& /*so_far*/, const Director& /*director*/) {
    const bool is_there =
        measure == RunMeasure::settled_ticks ? now.verdict.is_settled : now.verdict.is_optimal;
    const bool is_too_late = static_cast<double>(now.tick) >= last_event_tick + bar;
    return !(counts_ticks(measure) && is_too_late && !is_there) && !is_interrupted();
  };
  const Plan plan = plan_fleet(scenario);
  const Result result = play(scenario, plan, *simulator_for(scenario, plan), options);
  if (result.ending == Ending::interrupted || result.ending == Ending::diverged ||
      result.ending == Ending::law_failed)
    return HUGE_VAL;
  if (measure == RunMeasure::mean_error_mw) return result.mean_error_mw;
  if (measure == RunMeasure::max_error_mw) return result.verdict.max_error_mw;
  const auto ticks =
      measure == RunMeasure::settled_ticks ? result.settled_ticks : result.ticks_to_optimum;
  return ticks ? static_cast<double>(*ticks) : kNeverTicks * (1 + result.verdict.max_error_mw);
}

class StepSearch {
 public:
  StepSearch(const std::vector<Scenario>& runs, unsigned jobs, const std::function<void()>& on_try)
      : runs_(runs), jobs_(jobs), on_try_(on_try), order_(runs.size()) {
    std::iota(order_.begin(), order_.end(), 0);
  }

  BestStep run(SearchGoal goal) {
    best_ = {.goal = goal, .score = HUGE_VAL};
    // Most steps never get there, so short runs come first.
    for (const double most_ticks : {300.0, 3000.0}) {
      if (counts_ticks(goal.measure) && !std::isfinite(best_.score))
        scan(kCoarseNotches, most_ticks);
    }
    // Whole runs cost ten times as much, and their scores are smooth enough to close in on.
    if (!std::isfinite(best_.score)) {
      scan(kNotchesADecade / 2, HUGE_VAL);
      for (int notches = kNotchesADecade / 4; notches > 1; notches /= 2)
        try_beside(best_notch_, notches, HUGE_VAL);
    }
    const int coarse = best_notch_;
    for (int notches = 1; notches < kCoarseNotches && best_.score < kNeverTicks; ++notches)
      try_beside(coarse, notches, HUGE_VAL);
    best_.steps_tried = tried_.size();
    best_.is_at_edge = std::abs(coarse) >= kFarthestNotch;
    if (counts_ticks(goal.measure) && best_.score >= kNeverTicks)
      best_.goal.measure = RunMeasure::max_error_mw;
    return best_;
  }

 private:
  struct Candidate {
    int notch = 0;
    std::vector<double> scores;  ///< by run
    std::atomic<std::size_t> misses = 0;

    [[nodiscard]] double factor() const {
      return std::pow(10.0, static_cast<double>(notch) / kNotchesADecade);
    }
  };

  /// From the default outwards, since a good score cuts later runs short.
  void scan(int stride, double most_ticks) {
    for (int notches = 0; notches <= kFarthestNotch; notches += stride)
      try_beside(0, notches, most_ticks);
  }

  /// Tries the notches on both sides, each only until it cannot beat the best.
  void try_beside(int centre, int distance, double most_ticks) {
    if (on_try_) on_try_();
    const double bar = std::min(most_ticks, best_.score);
    // Of an even number of runs the median is the upper one.
    const std::size_t rank = best_.goal.is_worst ? runs_.size() - 1 : runs_.size() / 2;
    const std::vector<double> unknown(runs_.size(), -1);
    std::array<Candidate, 2> sides{{{centre - distance, unknown}, {centre + distance, unknown}}};
    const auto is_lost = [&](const Candidate& side) { return side.misses >= runs_.size() - rank; };
    in_parallel(2 * runs_.size(), jobs_, [&](std::size_t item) {
      Candidate& side = sides[item % 2];
      const std::size_t run = order_[item / 2];
      if (is_lost(side)) return;
      Scenario scenario = runs_[run];
      scale_step(scenario, side.factor());
      if ((side.scores[run] = score_of(scenario, best_.goal.measure, bar)) >= bar) ++side.misses;
    });

    for (Candidate& side : sides) {
      tried_.insert(side.notch);
      // The runs that were too hard for this step will soonest rule out the next.
      std::stable_partition(order_.begin(), order_.end(),
                            [&](std::size_t run) { return side.scores[run] >= bar; });
      std::sort(side.scores.begin(), side.scores.end());
      if (is_lost(side) || side.scores[rank] >= best_.score) continue;
      best_.score = side.scores[rank];
      best_.factor = side.factor();
      best_notch_ = side.notch;
    }
  }

  const std::vector<Scenario>& runs_;
  unsigned jobs_;
  const std::function<void()>& on_try_;
  std::vector<std::size_t> order_;
  std::set<int> tried_;
  BestStep best_;
  int best_notch_ = 0;
};

}  // namespace

BestStep search_step(const std::vector<Scenario>& runs, SearchGoal goal, unsigned jobs,
                     const std::function<void()>& on_try) {
  return StepSearch(runs, jobs, on_try).run(goal);
}

}  // namespace merit
