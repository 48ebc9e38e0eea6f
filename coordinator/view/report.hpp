#pragma once

#include <string>

#include "coordinator/analysis/plan.hpp"
#include "coordinator/experiment/result.hpp"

namespace merit {

/// report.html: one file, with its data and its plotting library inside.
std::string report_html(const Scenario& scenario, const Plan& plan, const Result& result,
                        bool is_real_time);

}  // namespace merit
