#pragma once

#include <string>

#include "coordinator/experiment/result.hpp"
#include "coordinator/model/scenario.hpp"

namespace merit {

/// The fleet in Prometheus' text format, in base units: watts, joules and seconds.
std::string metrics_text(const Scenario& scenario, const Result& now);

}  // namespace merit
