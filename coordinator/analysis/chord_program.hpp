#pragma once

#include "coordinator/analysis/grid_problem.hpp"

namespace merit {

/// Solves the linear program that has chords in place of curved costs, and the tangent at `around`
/// in place of the losses. Around that dispatch the chords span `fineness` of each unit's range,
/// and further off ever more. COIN-OR Clp does the work, and sits behind this.
GridSolution solve_by_chords(const GridProblem& problem, const GridSolution& around,
                             double fineness);

}  // namespace merit
