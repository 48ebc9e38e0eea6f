#pragma once

#include <string>

#include "coordinator/experiment/result.hpp"
#include "coordinator/model/scenario.hpp"

namespace merit {

inline constexpr unsigned kResultsFormat = 1;

/// summary.json, and what --json prints.
std::string summary_json(const Scenario& scenario, const Result& result, bool is_real_time);
/// The fields that apply to one moment, for `solve` and `status`.
std::string moment_json(const Scenario& scenario, const Result& result, bool is_real_time);

}  // namespace merit
