#pragma once

#include <optional>
#include <vector>

#include "coordinator/experiment/result.hpp"

namespace merit {

/// A line as a result tells of it.
struct LineRow {
  std::size_t place = 0;
  double flow_mw = 0;
  double rating_mw = 0;
  double overload = 0;
  // Prices are positive here, whichever way the flow goes.
  double optimal_flow_mw = 0;
  double optimal_price = 0;
  double price = 0;                   ///< as the agents have it
  std::optional<std::size_t> keeper;  ///< of that
};

/// Those at or over their rating, in the result or in its optimum, and those with a price.
std::vector<LineRow> binding_lines(const Result& result);

/// For a case that was dispatched as one bus: the lines that could not carry that, the worst first.
std::vector<LineRow> ignored_overloads(const Scenario& scenario, const Result& result);

}  // namespace merit
