#pragma once

#include <string>
#include <vector>

#include "coordinator/experiment/result.hpp"

namespace merit {

/// The terminal's table of the lines that bind, and a blank line before it; empty if none does.
std::string line_table(const Scenario& scenario, const Result& result);
/// Its line on the whole grid; empty unless the lines' limits are kept.
std::string lines_text(const Scenario& scenario, const Result& result);
/// Each bus's price at the optimum; likewise.
std::string bus_prices_text(const Result& result);

/// Tells of overloads, whether or not the lines' limits were to be kept.
std::vector<std::string> remarks_on_lines(const Scenario& scenario, const Result& result);

}  // namespace merit
