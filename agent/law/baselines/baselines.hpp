#pragma once

#include <merit/law.h>

#include <span>
#include <string_view>

// The usual rivals of dac+L∂, written against the interface that users get. Their symbols are those
// of docs/baselines.md.
namespace merit {

/// What a default step goes by. A slope is in MW per $/MWh.
struct StepTraits {
  double slope = 0;           ///< σ: the mean range of a unit, over the fleet's spread of prices
  double steepest_slope = 0;  ///< σ̂: of one unit's own supply
  double degree = 0;          ///< n: the mean number of units that one hears
  double most_degree = 0;     ///< n̂: the largest
  double lambda2 = 0;         ///< of the graph's Laplacian, with every weight 1
};

struct Baseline {
  std::string_view name;
  const merit_law* (*entry)();
  std::string_view idea;
  std::string_view follows;
  std::string_view step;  ///< what its one parameter is
  double (*default_step)(const StepTraits&);
};

std::span<const Baseline> baselines();
/// Null if there is none of that name.
const Baseline* find_baseline(std::string_view name);

const merit_law* admm_entry();
const merit_law* gradient_tracking_entry();
const merit_law* mismatch_feedback_entry();
const merit_law* consensus_innovations_entry();

}  // namespace merit
