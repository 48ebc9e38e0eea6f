#pragma once

#include <string>
#include <string_view>

#include "coordinator/experiment/result.hpp"
#include "coordinator/model/scenario.hpp"

namespace merit {

/// A user's text as a cell, which no spreadsheet takes for a formula.
std::string csv_cell(std::string_view text);

std::string trace_csv(const Scenario& scenario, const Result& result);
/// A line for each unit that is in, at each time.
std::string states_csv(const Scenario& scenario, const Result& result);

/// The same for the machines of a simulated grid.
std::string machines_csv(const Scenario& scenario, const Result& result);

/// A row for each time, and each line that has had a price or binds at the end.
std::string lines_csv(const Result& result);

}  // namespace merit
