#pragma once

#include <string>
#include <vector>

#include "coordinator/experiment/result.hpp"
#include "coordinator/model/scenario.hpp"

namespace merit {

struct SweepRow {
  std::vector<std::string> values;  ///< of the keys that vary
  std::uint64_t seed = 0;
  std::string figures;  ///< from sweep_figures()
  double tolerance_mw = 0;
};

/// One run's figures as CSV cells, empty where there is none.
std::string sweep_figures(const Scenario& scenario, const Result& result);

std::string sweep_csv(const std::vector<std::string>& keys, const std::vector<SweepRow>& rows);
std::string sweep_html(const std::string& title, const std::vector<std::string>& keys,
                       const std::vector<SweepRow>& rows);

}  // namespace merit
