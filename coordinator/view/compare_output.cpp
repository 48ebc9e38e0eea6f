#include "coordinator/view/compare_output.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "coordinator/view/csv_output.hpp"
#include "coordinator/view/json.hpp"
#include "coordinator/view/page.hpp"
#include "coordinator/view/run_figures.hpp"
#include "coordinator/view/sweep_output.hpp"

namespace merit {
namespace {

using TextRows = std::vector<std::vector<std::string>>;

const std::string& compared_names() {
  static const std::string names =
      std::string(kSweepFigureNames) +
      ",tolerance_mw,mean_error_mw,ticks,messages_sent,bytes_sent,numbers_sent,messages_to_optimum,"
      "bytes_to_optimum,numbers_to_optimum," +
      std::string(kFrequencyFigureNames);
  return names;
}

std::size_t place_of_figure(std::string_view name) {
  return place_among(compared_names(), name);
}

std::vector<double> figures_named(const ComparedLaw& law, std::string_view name) {
  const std::size_t place = place_of_figure(name);
  std::vector<double> figures;
  for (const ComparedRun& run : law.runs) {
    if (run.ending != "refused") figures.push_back(run.figures[place]);
  }
  return figures;
}

bool has_frequency(const LawComparison& comparison) {
  return std::any_of(comparison.laws.begin(), comparison.laws.end(), [](const ComparedLaw& law) {
    const std::vector<double> nadirs = figures_named(law, "min_frequency_hz");
    return std::any_of(nadirs.begin(), nadirs.end(), [](double hz) { return !std::isnan(hz); });
  });
}

/// A mean or a sum over time says nothing between runs that each end when they have settled.
bool have_one_length(const LawComparison& comparison) {
  return std::none_of(comparison.laws.begin(), comparison.laws.end(), [](const ComparedLaw& law) {
    return std::any_of(law.runs.begin(), law.runs.end(), [](const ComparedRun& run) {
      return run.ending == "settled" || run.ending == "limit";
    });
  });
}

std::string short_number(double value) {
  if (std::isnan(value)) return "-";
  return std::abs(value) >= 1000 && std::abs(value) < 1e15 ? fmt::format("{:.0f}", value)
                                                           : fmt::format("{:.4g}", value);
}

std::string step_text(const ComparedLaw& law) {
  std::vector<double> steps;
  for (const ComparedRun& run : law.runs) {
    if (run.step) steps.push_back(*run.step);
  }
  if (steps.empty()) return "-";
  const Spread spread = spread_of(steps);
  return spread.low == spread.high ? fmt::format("{:g}", spread.low) : "varies";
}

/// The titles, and then a row a law, of the medians over its runs.
TextRows standings(const LawComparison& comparison) {
  const bool has_many = comparison.laws.front().runs.size() > 1;
  const bool has_means = have_one_length(comparison);
  constexpr std::ptrdiff_t kWorstColumn = 4;
  constexpr std::ptrdiff_t kMeanColumn = 7;
  TextRows rows{{"law", "step", "optimal", "ticks", "worst", "recovery s", "peak MW",
                 "mean error MW", "end error MW", "messages", "bytes", "numbers", "lowest Hz"}};
  for (const ComparedLaw& law : comparison.laws) {
    const std::vector<double> ticks = figures_named(law, "ticks_to_optimum");
    std::vector<std::string>& row = rows.emplace_back(std::vector{law.name, step_text(law)});
    if (!ticks.empty()) {
      const auto reached =
          std::count_if(ticks.begin(), ticks.end(), [](double one) { return !std::isnan(one); });
      row.insert(row.end(),
                 {fmt::format("{} of {}", reached, ticks.size()),
                  short_number(spread_of(ticks).median), short_number(spread_of(ticks).high)});
      for (const char* name : {"recover_s", "peak_imbalance_mw", "mean_error_mw", "max_error_mw",
                               "messages_to_optimum", "bytes_to_optimum", "numbers_to_optimum"})
        row.push_back(short_number(spread_of(figures_named(law, name)).median));
      const double nadir_hz = spread_of(figures_named(law, "min_frequency_hz")).median;
      row.push_back(std::isnan(nadir_hz) ? "-" : fmt::format("{:.3f}", nadir_hz));
    } else {
      row.emplace_back("refused");
      row.resize(rows.front().size(), "-");
    }
  }
  const bool has_nadirs = has_frequency(comparison);
  for (std::vector<std::string>& row : rows) {
    if (!has_nadirs) row.pop_back();
    if (!has_means) row.erase(row.begin() + kMeanColumn);
    if (!has_many) row.erase(row.begin() + kWorstColumn);
  }
  return rows;
}

std::string pooling_text(const LawComparison& comparison) {
  const std::size_t runs = comparison.laws.front().runs.size();
  if (runs == 1) return "";
  return fmt::format(" Figures are medians over {} runs{}; compare.csv has each.", runs,
                     comparison.keys.empty() ? "" : ", with all settings taken together");
}

/// For each law that had any, the first.
std::vector<std::string> troubles(const LawComparison& comparison) {
  std::vector<std::string> texts;
  for (const ComparedLaw& law : comparison.laws) {
    const auto has_note = [](const ComparedRun& run) { return !run.note.empty(); };
    const auto first = std::find_if(law.runs.begin(), law.runs.end(), has_note);
    if (first == law.runs.end()) continue;
    const auto count = std::count_if(first, law.runs.end(), has_note);
    texts.push_back(fmt::format(
        "{}{}: {}", law.name,
        law.runs.size() > 1 ? fmt::format(", in {} of {} runs", count, law.runs.size()) : "",
        first->note));
  }
  return texts;
}

std::vector<Figure> first_run_figures(const LawComparison& comparison) {
  std::vector<NamedRun> runs;
  double longest_s = 0;
  double settled_s = 0;
  for (const ComparedLaw& law : comparison.laws) {
    if (!law.first) continue;
    runs.push_back({law.name, &*law.first});
    longest_s = std::max(longest_s, law.first->end_s);
    if (law.first->has_settled) settled_s = std::max(settled_s, law.first->end_s);
  }
  if (runs.empty()) return {};
  // A law that never settles would squeeze the others into the margin.
  return overlaid_figures(runs, settled_s > 0 ? settled_s : longest_s);
}

std::vector<Figure> all_run_figures(const LawComparison& comparison) {
  if (comparison.laws.front().runs.size() == 1) return {};
  std::vector<std::string> keys{"law"};
  keys.insert(keys.end(), comparison.keys.begin(), comparison.keys.end());
  std::vector<GridRun> runs;
  for (const ComparedLaw& law : comparison.laws) {
    if (figures_named(law, "passed").empty()) continue;
    for (const ComparedRun& run : law.runs) {
      GridRun& one = runs.emplace_back(GridRun{{law.name}, run.figures});
      one.values.insert(one.values.end(), run.values.begin(), run.values.end());
    }
  }
  std::vector<PlottedFigure> plotted =
      plotted_sweep_figures(plain_number(comparison.tolerance_mw) + " MW");
  plotted.push_back({place_of_figure("bytes_to_optimum"), "bytes", "Bytes sent until the optimum",
                     "sent until the optimum (bytes)"});
  if (has_frequency(comparison))
    plotted.push_back(plotted_nadir(place_of_figure("min_frequency_hz")));
  if (have_one_length(comparison)) {
    plotted.push_back({place_of_figure("mean_error_mw"), "mean-error",
                       "The worst unit's mean distance from its optimum", "mean distance (MW)"});
  } else {
    std::erase_if(plotted,
                  [](const PlottedFigure& one) { return one.name == "energy-not-served"; });
  }
  const std::size_t axis =
      comparison.keys.empty() ? 0 : std::max<std::size_t>(natural_axis(runs), 1);
  return spread_figures(keys, axis, runs, plotted);
}

}  // namespace

std::vector<double> compared_figures(const Scenario& scenario, const Result& result) {
  std::vector<double> figures = sweep_figures(scenario, result);
  const bool is_whole = result.ending != Ending::law_failed;
  if (scenario.events.empty() && is_whole)
    figures[place_of_figure("peak_imbalance_mw")] = result.start.peak_imbalance_mw;
  figures.insert(figures.end(),
                 {tolerance_mw_of(scenario.units), is_whole ? result.mean_error_mw : NAN,
                  static_cast<double>(result.ticks)});
  for (const auto& traffic :
       {result.traffic, is_whole ? result.traffic_to_optimum : std::nullopt}) {
    for (const auto count : {&Traffic::messages, &Traffic::bytes, &Traffic::numbers})
      figures.push_back(traffic ? static_cast<double>((*traffic).*count) : NAN);
  }
  for (const double hz : frequency_figures(result)) figures.push_back(hz);
  figures.resize(place_of_figure("max_frequency_hz") + 1, NAN);
  return figures;
}

std::vector<double> no_compared_figures() {
  std::vector<double> figures(place_of_figure("max_frequency_hz") + 1, NAN);
  figures[place_of_figure("passed")] = 0;
  return figures;
}

std::vector<Figure> comparison_figures(const LawComparison& comparison) {
  std::vector<Figure> figures = first_run_figures(comparison);
  for (Figure& figure : all_run_figures(comparison)) figures.push_back(std::move(figure));
  return figures;
}

std::string comparison_csv(const LawComparison& comparison) {
  std::string text = "law,";
  for (const std::string& key : comparison.keys) text += csv_cell(key) + ',';
  std::string_view names = compared_names();
  if (!has_frequency(comparison)) names.remove_suffix(kFrequencyFigureNames.size() + 1);
  const auto width = std::count(names.begin(), names.end(), ',') + 1;
  text += fmt::format("seed,step,ending,{},note\n", names);
  for (const ComparedLaw& law : comparison.laws) {
    for (const ComparedRun& run : law.runs) {
      text += csv_cell(law.name) + ',';
      for (const std::string& value : run.values) text += csv_cell(value) + ',';
      text += fmt::format(
          "{},{},{},{},{}\n", run.seed, figure_cells({run.step.value_or(NAN)}), run.ending,
          figure_cells({run.figures.begin(), run.figures.begin() + width}), csv_cell(run.note));
    }
  }
  return text;
}

std::string comparison_text(const LawComparison& comparison) {
  const TextRows rows = standings(comparison);
  std::vector<std::size_t> widths(rows.front().size());
  for (const auto& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], row[i].size());
  }
  std::string text;
  for (const auto& row : rows) {
    text += fmt::format("{:<{}}", row[0], widths[0]);
    for (std::size_t i = 1; i < row.size(); ++i) text += fmt::format("  {:>{}}", row[i], widths[i]);
    text += '\n';
  }
  text += fmt::format(
      "\nTicks, messages, bytes and numbers count from the last event until every unit "
      "stays within {} MW.{}\n",
      plain_number(comparison.tolerance_mw), pooling_text(comparison));
  for (const ComparedLaw& law : comparison.laws) {
    if (!law.remark.empty()) text += fmt::format("{}: {}\n", law.name, law.remark);
  }
  for (const std::string& trouble : troubles(comparison)) text += trouble + '\n';
  return text;
}

std::string comparison_html(const LawComparison& comparison) {
  const ComparedRun& first = comparison.laws.front().runs.front();
  std::string first_run = fmt::format("seed {}", first.seed);
  for (std::size_t key = 0; key < comparison.keys.size(); ++key)
    first_run += fmt::format(", {} = {}", comparison.keys[key], first.values[key]);
  Json remarks = Json::array();
  for (const ComparedLaw& law : comparison.laws) {
    if (!law.remark.empty()) remarks.push_back(Json::array({law.name, law.remark}));
  }
  const Json data{{"title", comparison.title},
                  {"tolerance_mw", comparison.tolerance_mw},
                  {"runs", comparison.laws.front().runs.size()},
                  {"first_run", first_run},
                  {"pooling", pooling_text(comparison)},
                  {"table", standings(comparison)},
                  {"remarks", remarks},
                  {"troubles", troubles(comparison)},
                  {"overlaid", figures_json(first_run_figures(comparison))},
                  {"spreads", figures_json(all_run_figures(comparison))}};
  return assemble_page("compare.html", text_of(data));
}

}  // namespace merit
