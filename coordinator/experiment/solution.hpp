#pragma once

#include "coordinator/experiment/result.hpp"

namespace merit {

/// The optimum of a scenario before any event, as if a run had ended there.
Result solve_at_start(const Scenario& scenario);

}  // namespace merit
