#pragma once

#include <map>
#include <optional>
#include <string>

#include "agent/config/text_file.hpp"
#include "coordinator/input/matpower/matlab_statements.hpp"

namespace merit {

/// The columns that Merit uses, counted from 0.
namespace column {
inline constexpr std::size_t kBusNumber = 0, kBusType = 1, kBusLoad = 2;
inline constexpr std::size_t kGenBus = 0, kGenStatus = 7, kGenMax = 8, kGenMin = 9, kGenRamp = 16;
inline constexpr std::size_t kBranchFrom = 0, kBranchTo = 1, kBranchStatus = 10;
inline constexpr std::size_t kBranchX = 3, kBranchRating = 5, kBranchTap = 8, kBranchShift = 9;
inline constexpr std::size_t kCostModel = 0, kCostCount = 3, kCostFirst = 4;
}  // namespace column

struct CaseData {
  /// bus, gen, branch and gencost, as far as the case has them, after its unit conversions.
  std::map<std::string, Matrix> matrices;
  std::optional<double> base_mva;
  /// Why the reactances and ratings cannot be trusted. That matters only where they are used.
  std::optional<InputError> doubt_of_lines;
};

/// Any statement but a conversion that could change data that Merit uses is refused.
CaseData run_case_script(const Text& text, Notices& notices, bool uses_ramps);

}  // namespace merit
