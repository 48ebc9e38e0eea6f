#pragma once

#include <string>
#include <vector>

#include "coordinator/experiment/result.hpp"
#include "coordinator/model/scenario.hpp"

// Results as text for people.
namespace merit {

std::string describe_gains(const Algorithm& algorithm);
/// With its parameters, if it has any.
std::string describe_law(const Scenario& scenario);
/// What a reader should know about how a run ended, beyond its failures.
std::vector<std::string> remarks_on(const Scenario& scenario, const Result& result);

/// The dispatch and its totals.
std::string moment_text(const Scenario& scenario, const Result& result, bool is_real_time);
/// The same, with the events and the settling times.
std::string summary_text(const Scenario& scenario, const Result& result, bool is_real_time);

}  // namespace merit
