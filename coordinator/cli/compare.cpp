#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <mutex>

#include "agent/config/law_keys.hpp"
#include "coordinator/analysis/law_fit.hpp"
#include "coordinator/cli/entrant.hpp"
#include "coordinator/cli/figure_files.hpp"
#include "coordinator/fleet/counted_run.hpp"
#include "coordinator/fleet/law_setup.hpp"
#include "coordinator/fleet/step_search.hpp"
#include "coordinator/input/scenario/sweep_grid.hpp"
#include "coordinator/system/interrupt.hpp"
#include "coordinator/system/parallel.hpp"
#include "coordinator/view/compare_output.hpp"
#include "coordinator/view/progress.hpp"

namespace merit {
namespace {

// A search holds the scenarios of all its runs.
constexpr std::size_t kMostUnitsInSearch = 1'000'000;

std::string origin_of_settings(const Scenario& scenario, bool has_default_step) {
  const Algorithm& algorithm = scenario.algorithm;
  if (has_default_step)
    return "default step, worked out centrally from all costs and the graph; not tuned";
  if (algorithm.law) return "";
  if (algorithm.mode == GainMode::fixed) return "fixed gains";
  return algorithm.mode == GainMode::automatic
             ? "auto gains, worked out centrally from all costs and the graph; not tuned"
             : "negotiated gains, which the agents work out among themselves";
}

std::string account_of(const BestStep& best, SearchGoal asked, std::size_t runs) {
  const auto name = [](SearchGoal goal) {
    return kRunMeasureNames[static_cast<std::size_t>(goal.measure)];
  };
  if (!std::isfinite(best.score))
    return "default step, since it failed at every step that was tried";
  return fmt::format(
      "step tuned for the least {}{} on {}, among {} steps from a thousandth to a thousand times "
      "the default{}{}",
      runs == 1        ? ""
      : asked.is_worst ? "worst "
                       : "median ",
      name(best.goal), runs == 1 ? "this very run" : fmt::format("these very {} runs", runs),
      best.steps_tried,
      best.goal.measure != asked.measure
          ? fmt::format("; no step got there, so none had {}", name(asked))
          : "",
      best.is_at_edge ? "; the best is at the end of that range" : "");
}

class Comparer {
 public:
  explicit Comparer(const CompareOptions& options)
      : options_(options),
        grid_(options.grid.axes, options.grid.seeds),
        base_(read_base(options.grid.scenario)),
        entrants_(read_entrants(options.laws, options.grid.scenario, base_)) {
    for (const std::string& key : grid_.keys()) {
      if (key == "algorithm" || key == "algorithm.law" || key.starts_with("algorithm.parameters"))
        throw InputError(
            {"--vary"},
            "laws and their parameters go in --laws, as in mine.py:gain=0.1,mine.py:gain=0.3");
    }
    if (options.tunes && grid_.size() * base_.units.size() > kMostUnitsInSearch)
      throw InputError({"--tune"}, "the runs times the units may be a million at most");
    if (options.tunes &&
        std::none_of(entrants_.begin(), entrants_.end(), std::mem_fn(&Entrant::may_be_tuned)))
      print_notices({"--tune has nothing to do: it tunes only baselines that are given no step"});
    if (options.measure == "mean_error_mw" && !base_.duration_s && !base_.load.varies())
      throw InputError({"--measure"}, "a mean needs runs of one length; give them a --duration");
    // A bad value must not wait for hours of good ones, nor pass for a law's refusal.
    for (std::size_t run = 0; run < grid_.size(); run += options.grid.seeds) read_at(run, {});
  }

  /// Throws if no law can take any run.
  void check_some_law_fits() const {
    std::optional<InputError> refusal;
    for (const Entrant& entrant : entrants_) {
      for (std::size_t run = 0; run < grid_.size(); run += options_.grid.seeds) {
        try {
          return static_cast<void>(ready_at(run, entrant));
        } catch (const InputError& error) {
          if (!refusal) refusal = error;
        }
      }
    }
    throw refusal.value_or(InputError({"--laws"}, "names no law"));
  }

  LawComparison run() {
    LawComparison comparison{base_.title, tolerance_mw_of(base_.units), grid_.keys()};
    for (const Entrant& entrant : entrants_) comparison.laws.push_back(measure(entrant));
    return comparison;
  }

 private:
  static Scenario read_base(const ScenarioOptions& options) {
    Notices notices;
    Scenario base = read_scenario(options.file, options.overrides(), notices);
    // These go to the other laws.
    std::erase_if(notices, [](const std::string& notice) {
      return notice.find("dac+L∂") != std::string::npos;
    });
    print_notices(notices);
    return base;
  }

  Scenario read_at(std::size_t run, const std::vector<Override>& last) const {
    std::vector<Override> overrides = options_.grid.scenario.overrides();
    for (Override& change : grid_.overrides_at(run, base_.seed))
      overrides.push_back(std::move(change));
    overrides.insert(overrides.end(), last.begin(), last.end());
    Notices ignored;
    return read_scenario(options_.grid.scenario.file, overrides, ignored);
  }

  struct Readied {
    Scenario scenario;
    bool has_default_step = false;
  };

  [[nodiscard]] bool is_tuned(const Entrant& entrant) const {
    return options_.tunes && entrant.may_be_tuned;
  }

  /// Throws an InputError if the law cannot take the case.
  [[nodiscard]] Readied ready_at(std::size_t run, const Entrant& entrant) const {
    Readied readied{read_at(run, entrant.overrides)};
    Algorithm& algorithm = readied.scenario.algorithm;
    // Overlaid plots need every tick.
    readied.scenario.sample_s.reset();
    if (is_tuned(entrant)) {
      LawChoice law = *algorithm.law;
      law.parameters.clear();
      algorithm = under_law(algorithm, std::move(law));
    }
    readied.has_default_step =
        algorithm.law && !algorithm.law->file && algorithm.law->parameters.empty();
    ready_law(readied.scenario, {options_.grid.scenario.file});
    return readied;
  }

  /// Returns the factor on the default step.
  double tune(const Entrant& entrant, ComparedLaw& law) {
    std::vector<Scenario> runs;
    for (std::size_t run = 0; run < grid_.size(); ++run) {
      try {
        runs.push_back(ready_at(run, entrant).scenario);
      } catch (const InputError&) {
        // Its row will say so.
      }
    }
    if (runs.empty()) return 1;
    SearchGoal goal{base_.load.varies() ? RunMeasure::mean_error_mw : RunMeasure::ticks_to_optimum,
                    options_.tunes_for_worst};
    const auto* named =
        std::find(kRunMeasureNames.begin(), kRunMeasureNames.end(), options_.measure);
    if (named != kRunMeasureNames.end())
      goal.measure = static_cast<RunMeasure>(named - kRunMeasureNames.begin());
    std::size_t tries = 0;
    const BestStep best = search_step(runs, goal, options_.grid.jobs, [&] {
      ++tries;
      progress_.update(
          [&] { return fmt::format("tuning {}: {} steps tried", entrant.name, 2 * tries); });
    });
    law.remark = account_of(best, goal, runs.size());
    return best.factor;
  }

  ComparedLaw measure(const Entrant& entrant) {
    ComparedLaw law{.name = entrant.name, .runs = std::vector<ComparedRun>(grid_.size())};
    const double factor = is_tuned(entrant) ? tune(entrant, law) : 1;
    std::mutex mutex;
    std::size_t done = 0;
    in_parallel(grid_.size(), options_.grid.jobs, [&](std::size_t run) {
      ComparedRun& row = law.runs[run];
      row = {grid_.values_at(run), base_.seed + run % options_.grid.seeds, {}, "refused", "",
             no_compared_figures()};
      Readied readied;
      try {
        readied = ready_at(run, entrant);
      } catch (const InputError& error) {
        row.note = error.what();
        return;
      }
      Scenario& scenario = readied.scenario;
      if (factor != 1) scale_step(scenario, factor);
      if (const auto& own = scenario.algorithm.law; own && own->parameters.contains("step"))
        row.step = own->parameters.at("step");
      Result result = simulate_and_count(scenario, run == 0);
      row.ending = name_of(result.ending);
      row.figures = compared_figures(scenario, result);
      if (!result.failures.empty()) row.note = result.failures.front();
      if (run == 0) law.first = std::move(result);

      const std::scoped_lock lock(mutex);
      if (law.remark.empty()) law.remark = origin_of_settings(scenario, readied.has_default_step);
      ++done;
      progress_.update([&] { return entrant.name + " " + Progress::bar(done, grid_.size()); });
    });
    return law;
  }

  const CompareOptions& options_;
  SweepGrid grid_;
  Scenario base_;
  std::vector<Entrant> entrants_;
  Progress progress_;
};

}  // namespace

int command_compare(const CompareOptions& options) {
  const std::filesystem::path folder = options.grid.out;
  LawComparison comparison;
  {
    Comparer comparer(options);
    comparer.check_some_law_fits();
    prepare_folder(folder);
    catch_interrupts();
    comparison = comparer.run();
  }
  if (is_interrupted()) {
    fmt::print(stderr, "merit: interrupted, so nothing was written\n");
    return kFailed;
  }
  write_file(folder / "compare.csv", comparison_csv(comparison));
  write_file(folder / "report.html", comparison_html(comparison));
  write_figures(folder, comparison_figures(comparison));
  fmt::print("{}table: {}\nreport: {}\n", comparison_text(comparison),
             (folder / "compare.csv").string(), (folder / "report.html").string());
  return kDone;
}

}  // namespace merit
