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

bool counts_ticks(RunMeasure measure) {
  return measure == RunMeasure::ticks_to_optimum || measure == RunMeasure::settled_ticks;
}

/// Infinite if the run does not get there, or is sure to take more ticks than `bar`.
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
  return ticks ? static_cast<double>(*ticks) : HUGE_VAL;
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
    for (const double most_ticks : {300.0, 3000.0, HUGE_VAL}) {
      if (std::isfinite(best_.score) || (std::isfinite(most_ticks) && !counts_ticks(goal.measure)))
        continue;
      for (int notch = 0; notch <= kFarthestNotch; notch += kCoarseNotches)
        try_beside(0, notch, most_ticks);
    }
    if (!std::isfinite(best_.score) && counts_ticks(goal.measure))
      return run({RunMeasure::max_error_mw, goal.is_worst});
    const int coarse = best_notch_;
    for (int notch = 1; notch < kCoarseNotches; ++notch) try_beside(coarse, notch, HUGE_VAL);
    best_.steps_tried = tried_.size();
    best_.is_at_edge = std::abs(coarse) == kFarthestNotch;
    return best_;
  }

 private:
  void try_beside(int centre, int distance, double most_ticks) {
    for (const int notch : std::set{centre - distance, centre + distance}) {
      if (on_try_) on_try_();
      tried_.insert(notch);
      const double factor = std::pow(10.0, static_cast<double>(notch) / kNotchesADecade);
      const double score = score_at(factor, std::min(most_ticks, best_.score));
      if (score >= best_.score) continue;
      best_.score = score;
      best_.factor = factor;
      best_notch_ = notch;
    }
  }

  /// Of an even number of runs the median is the upper one. It stops once it cannot beat `bar`.
  double score_at(double factor, double bar) {
    const std::size_t rank = best_.goal.is_worst ? runs_.size() - 1 : runs_.size() / 2;
    std::vector<double> scores(runs_.size(), -1);
    std::atomic<std::size_t> misses = 0;
    const auto is_lost = [&] { return misses >= runs_.size() - rank; };
    in_parallel(runs_.size(), jobs_, [&](std::size_t i) {
      if (is_lost()) return;
      Scenario scenario = runs_[order_[i]];
      scale_step(scenario, factor);
      if ((scores[order_[i]] = score_of(scenario, best_.goal.measure, bar)) >= bar) ++misses;
    });
    // The runs that were hard for this step will soonest rule out the next.
    std::stable_sort(order_.begin(), order_.end(), [&](std::size_t one, std::size_t other) {
      return scores[one] > scores[other];
    });
    std::sort(scores.begin(), scores.end());
    return is_lost() ? HUGE_VAL : scores[rank];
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
