#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>

#include "agent/config/law_keys.hpp"
#include "agent/wire/law_label.hpp"
#include "coordinator/analysis/law_fit.hpp"
#include "coordinator/cli/batch_run.hpp"
#include "coordinator/cli/compared_fields.hpp"
#include "coordinator/cli/entrant.hpp"
#include "coordinator/cli/figure_files.hpp"
#include "coordinator/fleet/law_setup.hpp"
#include "coordinator/fleet/step_search.hpp"
#include "coordinator/input/scenario/sweep_grid.hpp"
#include "coordinator/system/interrupt.hpp"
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
    if (options.grid.batch.is_task()) return;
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

  /// Nothing if the runner has stopped short.
  std::optional<LawComparison> run(BatchRunner& runner) {
    LawComparison comparison{base_.title, tolerance_mw_of(base_.units), grid_.keys()};
    for (const Entrant& entrant : entrants_)
      comparison.laws.push_back({entrant.name, "", std::vector<ComparedRun>(grid_.size())});
    factors_.assign(entrants_.size(), 1);
    if (!runner.run(searches(comparison), progress_) || !runner.run(runs(comparison), progress_))
      return std::nullopt;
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

  /// All that decides one run, but for its step's factor.
  [[nodiscard]] std::string identity_of(std::size_t run, const Entrant& entrant) const {
    try {
      return run_identity(ready_at(run, entrant).scenario);
    } catch (const InputError& error) {
      return error.what();
    }
  }

  /// One for each law that is tuned. Each try rests on the last, so a search is not split further.
  Batch searches(LawComparison& comparison) {
    std::vector<std::size_t> tuned;
    for (std::size_t law = 0; law < entrants_.size(); ++law) {
      if (is_tuned(entrants_[law])) tuned.push_back(law);
    }
    Batch batch{.name = "searches", .size = tuned.size(), .has_threaded_items = true};
    batch.key_of = [this, tuned](std::size_t item) {
      std::uint64_t key =
          stable_hash(fmt::format("search {} {}", options_.measure, options_.tunes_for_worst));
      for (std::size_t run = 0; run < grid_.size(); ++run)
        key = stable_hash(std::to_string(key) + identity_of(run, entrants_[tuned[item]]));
      return key;
    };
    batch.work = [this, tuned](std::size_t item) { return tune(entrants_[tuned[item]]); };
    batch.take = [this, tuned, &comparison](std::size_t item, const Fields& fields) {
      factors_[tuned[item]] = numbers_in(fields[0]).front();
      comparison.laws[tuned[item]].remark = fields[1];
    };
    return batch;
  }

  Batch runs(LawComparison& comparison) {
    Batch batch{"runs", entrants_.size() * grid_.size()};
    batch.key_of = [this](std::size_t item) {
      const std::size_t law = item / grid_.size();
      return stable_hash(fmt::format("run {} {} {}", item, factors_[law],
                                     identity_of(item % grid_.size(), entrants_[law])));
    };
    batch.work = [this](std::size_t item) {
      return measure(item / grid_.size(), item % grid_.size());
    };
    batch.take = [this, &comparison](std::size_t item, const Fields& fields) {
      const std::size_t run = item % grid_.size();
      ComparedLaw& law = comparison.laws[item / grid_.size()];
      MeasuredRun measured = MeasuredRun::in(fields);
      measured.row.values = grid_.values_at(run);
      measured.row.seed = base_.seed + run % options_.grid.seeds;
      law.runs[run] = std::move(measured.row);
      if (measured.outline) law.first = std::move(measured.outline);
      if (law.remark.empty()) law.remark = measured.origin_of_settings;
    };
    return batch;
  }

  /// The factor on the default step, and how it was found.
  std::optional<Fields> tune(const Entrant& entrant) {
    std::vector<Scenario> runs;
    for (std::size_t run = 0; run < grid_.size(); ++run) {
      try {
        runs.push_back(ready_at(run, entrant).scenario);
      } catch (const InputError&) {
        // Its row will say so.
      }
    }
    if (runs.empty()) return Fields{field_of({1}), ""};
    SearchGoal goal{base_.load.varies() ? RunMeasure::mean_error_mw : RunMeasure::ticks_to_optimum,
                    options_.tunes_for_worst};
    const auto* named =
        std::find(kRunMeasureNames.begin(), kRunMeasureNames.end(), options_.measure);
    if (named != kRunMeasureNames.end())
      goal.measure = static_cast<RunMeasure>(named - kRunMeasureNames.begin());
    std::size_t tries = 0;
    const BestStep best = search_step(runs, goal, options_.grid.batch.threads(), [&] {
      ++tries;
      progress_.update(
          [&] { return fmt::format("tuning {}: {} steps tried", entrant.name, 2 * tries); });
    });
    if (is_interrupted()) return std::nullopt;
    return Fields{field_of({best.factor}), account_of(best, goal, runs.size())};
  }

  [[nodiscard]] std::optional<Fields> measure(std::size_t law, std::size_t run) const {
    MeasuredRun measured{{.ending = "refused", .figures = no_compared_figures()}};
    ComparedRun& row = measured.row;
    Readied readied;
    try {
      readied = ready_at(run, entrants_[law]);
    } catch (const InputError& error) {
      row.note = error.what();
      return measured.fields();
    }
    Scenario& scenario = readied.scenario;
    if (factors_[law] != 1) scale_step(scenario, factors_[law]);
    if (const auto& own = scenario.algorithm.law; own && own->parameters.contains("step"))
      row.step = own->parameters.at("step");
    const Result result = simulate_until_interrupted(scenario, {.counts_traffic = true}, run == 0);
    if (result.ending == Ending::interrupted) return std::nullopt;
    row.ending = name_of(result.ending);
    row.figures = compared_figures(scenario, result);
    if (!result.failures.empty()) row.note = result.failures.front();
    if (run == 0) measured.outline = RunOutline::of(result);
    measured.origin_of_settings = origin_of_settings(scenario, readied.has_default_step);
    return measured.fields();
  }

  const CompareOptions& options_;
  SweepGrid grid_;
  Scenario base_;
  std::vector<Entrant> entrants_;
  std::vector<double> factors_;  ///< on the step of each law
  Progress progress_;
};

}  // namespace

int command_compare(const CompareOptions& options) {
  const std::filesystem::path folder = options.grid.out;
  const BatchOptions& batch = options.grid.batch;
  const auto runner = runner_for(batch, folder);
  std::optional<LawComparison> finished;
  {
    Comparer comparer(options);
    comparer.check_some_law_fits();
    prepare_folder(folder);
    catch_interrupts();
    finished = comparer.run(*runner);
  }
  if (batch.is_task()) return end_of_task();
  if (!finished) {
    fmt::print(stderr, "merit: interrupted{}\n",
               batch.slurm_tasks > 0 ? "; the same command resumes" : ", so nothing was written");
    return kFailed;
  }
  const LawComparison& comparison = *finished;
  write_file(folder / "compare.csv", comparison_csv(comparison));
  write_file(folder / "report.html", comparison_html(comparison));
  write_figures(folder, comparison_figures(comparison));
  runner->clean_up();
  fmt::print("{}table: {}\nreport: {}\n", comparison_text(comparison),
             (folder / "compare.csv").string(), (folder / "report.html").string());
  return kDone;
}

}  // namespace merit
