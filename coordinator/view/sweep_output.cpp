#include "coordinator/view/sweep_output.hpp"

#include <fmt/core.h>

#include "coordinator/view/csv_output.hpp"
#include "coordinator/view/json.hpp"
#include "coordinator/view/page.hpp"

namespace merit {
namespace {

constexpr std::string_view kFigureNames =
    "passed,recover_s,settled_ticks,ticks_to_optimum,detect_s,peak_imbalance_mw,energy_not_served_"
    "mwh,"
    "mean_abs_mismatch_mw,mismatch_mw,max_error_mw,cost,optimal_cost";

template <typename Number>
std::string cell(const std::optional<Number>& number) {
  return number ? fmt::format(",{:.10g}", static_cast<double>(*number)) : ",";
}

}  // namespace

std::string sweep_figures(const Scenario& scenario, const Result& result) {
  std::optional<double> recover_s;
  if (result.settled_ticks)
    recover_s = static_cast<double>(*result.settled_ticks) * scenario.algorithm.tick_s;
  std::optional<double> detect_s;
  std::optional<double> peak_mw;
  for (const EventOutcome& outcome : result.events) {
    if (outcome.detect_s) detect_s = outcome.detect_s;
    peak_mw = std::max(peak_mw.value_or(0), outcome.peak_imbalance_mw);
  }
  std::string text = (result.failures.empty() ? "1" : "0") + cell(recover_s) +
                     cell(result.settled_ticks) + cell(result.ticks_to_optimum) + cell(detect_s) +
                     cell(peak_mw);
  const Verdict& verdict = result.verdict;
  for (const double figure :
       {result.energy_not_served_mwh, result.mean_abs_mismatch_mw, verdict.mismatch_mw(),
        verdict.max_error_mw, verdict.cost, verdict.optimal_cost}) {
    text += cell(std::isfinite(figure) ? std::optional(figure) : std::nullopt);
  }
  return text;
}

std::string sweep_csv(const std::vector<std::string>& keys, const std::vector<SweepRow>& rows) {
  std::string text;
  for (const std::string& key : keys) text += csv_cell(key) + ',';
  text += fmt::format("seed,{},tolerance_mw\n", kFigureNames);
  for (const SweepRow& row : rows) {
    for (const std::string& value : row.values) text += csv_cell(value) + ',';
    text += fmt::format("{},{},{:g}\n", row.seed, row.figures, row.tolerance_mw);
  }
  return text;
}

std::string sweep_html(const std::string& title, const std::vector<std::string>& keys,
                       const std::vector<SweepRow>& rows) {
  Json data{{"title", title}, {"keys", keys}, {"names", kFigureNames}, {"runs", Json::array()}};
  for (const SweepRow& row : rows)
    data["runs"].push_back(
        {{"values", row.values}, {"figures", row.figures}, {"tolerance_mw", row.tolerance_mw}});
  return assemble_page("sweep.html", text_of(data));
}

}  // namespace merit
