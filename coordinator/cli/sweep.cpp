#include <fmt/core.h>

#include "agent/wire/law_label.hpp"
#include "coordinator/cli/batch_run.hpp"
#include "coordinator/cli/commands.hpp"
#include "coordinator/cli/figure_files.hpp"
#include "coordinator/fleet/law_setup.hpp"
#include "coordinator/input/scenario/sweep_grid.hpp"
#include "coordinator/system/files.hpp"
#include "coordinator/system/interrupt.hpp"
#include "coordinator/system/journal.hpp"
#include "coordinator/view/digits.hpp"
#include "coordinator/view/progress.hpp"
#include "coordinator/view/sweep_output.hpp"

namespace merit {
namespace {

std::uint64_t fingerprint(const Scenario& scenario) {
  // Older journals judged every fleet at the paper's tolerance, so they hold only for such fleets.
  const double tolerance_mw = tolerance_mw_of(scenario.units);
  return stable_hash(run_identity(scenario) +
                     (tolerance_mw == kPaperToleranceMw ? "" : plain_number(tolerance_mw)));
}

enum SweptField : std::uint8_t {
  kSweptKey,
  kSweptSeed,
  kSweptTolerance,
  kSweptCells,
  kSweptFailure
};

/// `cells` are those of an earlier sweep, if it had this run.
std::optional<Fields> swept(const Scenario& scenario, std::uint64_t key,
                            std::optional<std::string> cells) {
  std::string law_failure;
  if (!cells) {
    const Result result = simulate_until_interrupted(scenario);
    if (result.ending == Ending::interrupted) return std::nullopt;
    if (result.ending == Ending::law_failed) law_failure = result.failures.front();
    cells = sweep_cells(scenario, result);
  }
  return Fields{std::to_string(key), std::to_string(scenario.seed),
                field_of({tolerance_mw_of(scenario.units)}), *cells, law_failure};
}

}  // namespace

int command_sweep(const SweepOptions& options) {
  const SweepGrid grid(options.axes, options.seeds);
  const Scenario base = options.scenario.read();
  const auto scenario_at = [&](std::size_t run) {
    std::vector<Override> overrides = options.scenario.overrides();
    for (Override& change : grid.overrides_at(run, base.seed))
      overrides.push_back(std::move(change));
    Notices ignored;
    Scenario scenario = read_scenario(options.scenario.file, overrides, ignored);
    ready_law(scenario, {options.scenario.file});
    return scenario;
  };
  const bool is_task = options.batch.is_task();
  // A bad value must not wait for hours of good ones.
  for (std::size_t run = 0; run < grid.size() && !is_task; run += options.seeds) scenario_at(run);

  const std::filesystem::path folder = options.out;
  const auto runner = runner_for(options.batch, folder);
  prepare_folder(folder);
  std::optional<Journal> journal;
  if (!is_task) journal.emplace(folder / "runs.journal");
  const auto earlier = [&](std::uint64_t key) {
    return journal ? journal->find(key) : std::nullopt;
  };
  catch_interrupts();
  std::vector<SweepRow> rows(grid.size());
  std::size_t done = 0;
  std::size_t reused = 0;
  std::size_t law_failures = 0;
  Progress progress;

  Batch runs{"runs", grid.size()};
  runs.key_of = [&](std::size_t run) { return fingerprint(scenario_at(run)); };
  runs.is_at_hand = [&](std::uint64_t key) { return earlier(key).has_value(); };
  runs.work = [&](std::size_t run) {
    const Scenario scenario = scenario_at(run);
    const std::uint64_t key = fingerprint(scenario);
    return swept(scenario, key, earlier(key));
  };
  runs.take = [&](std::size_t run, const Fields& fields) {
    rows[run] = {grid.values_at(run), std::stoull(fields[kSweptSeed]), fields[kSweptCells],
                 numbers_in(fields[kSweptTolerance]).front()};
    const std::uint64_t key = std::stoull(fields[kSweptKey]);
    if (earlier(key)) {
      ++reused;
    } else if (fields[kSweptFailure].empty()) {
      journal->append(key, rows[run].figures);
    } else if (law_failures++ == 0) {
      // It stays out of the journal, so that a later sweep tells of it too.
      progress.say(fmt::format("merit: seed {}: {}", rows[run].seed, fields[kSweptFailure]));
    }
    ++done;
  };
  if (!runner->run(runs, progress)) {
    if (is_task) return end_of_task();
    progress.say(fmt::format("merit: interrupted after {} of {} runs; the same command resumes",
                             done, grid.size()));
    return kFailed;
  }
  progress.erase();
  write_file(folder / "sweep.csv", sweep_csv(grid.keys(), rows));
  write_file(folder / "report.html", sweep_html(base.title, grid.keys(), rows));
  if (!grid.keys().empty()) write_figures(folder, sweep_plots(grid.keys(), rows));
  runner->clean_up();
  if (law_failures > 0) fmt::print(stderr, "merit: the law failed in {} runs\n", law_failures);
  fmt::print("{} runs, {} of them from before\ntable: {}\nreport: {}\n", done, reused,
             (folder / "sweep.csv").string(), (folder / "report.html").string());
  return law_failures == 0 ? kDone : kFailed;
}

}  // namespace merit
