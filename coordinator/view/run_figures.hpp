#pragma once

#include <string>
#include <vector>

#include "coordinator/experiment/result.hpp"
#include "coordinator/model/scenario.hpp"
#include "coordinator/view/figure.hpp"

namespace merit {

/// Outputs, prices, cost, generation, mismatch, and the three distances on log scales.
std::vector<Figure> run_figures(const Scenario& scenario, const Result& result);

/// The little of a run's trace that is drawn over those of other runs.
struct RunOutline {
  double end_s = 0;
  double tick_s = 1;
  bool has_settled = false;
  std::vector<double> marks;  ///< the times of events
  std::vector<double> times;
  std::vector<std::vector<double>> measures;  ///< the frequency comes last, if there is one

  /// `result` must have a trace.
  static RunOutline of(const Result& result);
};

struct NamedRun {
  std::string name;
  const RunOutline* outline;
};

/// The mismatch and the three distances, with a curve for each run of one scenario, until `end_s`.
std::vector<Figure> overlaid_figures(const std::vector<NamedRun>& runs, double end_s);

/// The units that plots show: all, or the largest few dozen.
std::vector<std::size_t> plotted_units(const Scenario& scenario);

/// The first and the last of `rows`, and of each stretch between the one that is furthest out of
/// balance, since peaks must show. That makes about `most`.
std::vector<const TraceRow*> peak_rows(const std::vector<TraceRow>& rows, std::size_t most);

}  // namespace merit
