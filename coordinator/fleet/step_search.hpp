#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <string_view>
#include <vector>

#include "coordinator/model/scenario.hpp"

namespace merit {

/// Each is named as in the summary.
enum class RunMeasure : std::uint8_t {
  ticks_to_optimum,
  settled_ticks,
  mean_error_mw,
  max_error_mw
};

inline constexpr std::array<std::string_view, 4> kRunMeasureNames{
    "ticks_to_optimum", "settled_ticks", "mean_error_mw", "max_error_mw"};

struct SearchGoal {
  RunMeasure measure = RunMeasure::ticks_to_optimum;
  bool is_worst = false;  ///< of the runs; else their median
};

struct BestStep {
  double factor = 1;  ///< for scale_step()
  SearchGoal goal;    ///< max_error_mw, if no step got there in the ticks that were asked for
  double score = 0;   ///< infinite if the law failed at every step
  std::size_t steps_tried = 0;
  bool is_at_edge = false;
};

/// Searches for the one factor on the steps of `runs`, which have one baseline, that serves them
/// best: from a thousandth to a thousand and then finely around the best.
/// `on_try` is called before each pair of factors. After an interrupt the result means nothing.
BestStep search_step(const std::vector<Scenario>& runs, SearchGoal goal, unsigned jobs,
                     const std::function<void()>& on_try = {});

}  // namespace merit
