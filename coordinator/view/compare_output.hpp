#pragma once

#include <optional>
#include <string>
#include <vector>

#include "coordinator/experiment/result.hpp"
#include "coordinator/model/scenario.hpp"
#include "coordinator/view/run_figures.hpp"

namespace merit {

/// One law at one setting, with one seed.
struct ComparedRun {
  std::vector<std::string> values;  ///< of the keys that vary
  std::uint64_t seed = 0;
  std::optional<double> step;
  std::string ending;           ///< "refused" if the law could not take the case
  std::string note;             ///< why it was refused, or why it failed
  std::vector<double> figures;  ///< from compared_figures()
};

struct ComparedLaw {
  std::string name;    ///< as the user gave it
  std::string remark;  ///< where its step or its gains came from
  std::vector<ComparedRun> runs;
  std::optional<RunOutline> first;
};

struct LawComparison {
  std::string title;
  double tolerance_mw = 0;
  std::vector<std::string> keys;  ///< that vary
  std::vector<ComparedLaw> laws;
};

std::vector<double> compared_figures(const Scenario& scenario, const Result& result);
/// Those of a run that was refused.
std::vector<double> no_compared_figures();

/// The first run of each law, overlaid; and if there are more, their medians and ranges.
std::vector<Figure> comparison_figures(const LawComparison& comparison);
std::string comparison_csv(const LawComparison& comparison);
std::string comparison_text(const LawComparison& comparison);
std::string comparison_html(const LawComparison& comparison);

}  // namespace merit
