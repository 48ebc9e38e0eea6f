#include <fmt/core.h>

#include <mutex>

#include "agent/wire/law_label.hpp"
#include "coordinator/cli/commands.hpp"
#include "coordinator/cli/figure_files.hpp"
#include "coordinator/experiment/player.hpp"
#include "coordinator/fleet/centralized_fleet.hpp"
#include "coordinator/fleet/law_setup.hpp"
#include "coordinator/input/scenario/scenario_writer.hpp"
#include "coordinator/input/scenario/sweep_grid.hpp"
#include "coordinator/system/files.hpp"
#include "coordinator/system/interrupt.hpp"
#include "coordinator/system/journal.hpp"
#include "coordinator/system/parallel.hpp"
#include "coordinator/view/digits.hpp"
#include "coordinator/view/progress.hpp"
#include "coordinator/view/sweep_output.hpp"

namespace merit {
namespace {

/// A run is the same one only if everything in it is, so an edited file is never half reused.
std::uint64_t fingerprint(const Scenario& scenario) {
  // Older journals judged every fleet at the paper's tolerance, so they hold only for such fleets.
  const double tolerance_mw = tolerance_mw_of(scenario.units);
  return stable_hash(MERIT_VERSION + scenario_toml(scenario) + law_label(scenario.algorithm) +
                     (tolerance_mw == kPaperToleranceMw ? "" : plain_number(tolerance_mw)));
}

Result measure(const Scenario& scenario) {
  const Plan plan = plan_fleet(scenario);
  PlayOptions options;
  options.watch = [](const Snapshot& /*now*/, const Result& /*so_far*/,
                     const Director& /*director*/) { return !is_interrupted(); };
  return play(scenario, plan, *simulator_for(scenario, plan), options);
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
  // A bad value must not wait for hours of good ones.
  for (std::size_t run = 0; run < grid.size(); run += options.seeds) scenario_at(run);

  const std::filesystem::path folder = options.out;
  prepare_folder(folder);
  Journal journal(folder / "runs.journal");
  catch_interrupts();
  std::vector<SweepRow> rows(grid.size());
  std::mutex mutex;
  std::size_t done = 0;
  std::size_t reused = 0;
  std::size_t law_failures = 0;
  {
    Progress progress;
    in_parallel(grid.size(), options.jobs, [&](std::size_t run) {
      const Scenario scenario = scenario_at(run);
      const std::uint64_t key = fingerprint(scenario);
      const auto earlier = journal.find(key);
      const Result result = earlier ? Result() : measure(scenario);
      if (result.ending == Ending::interrupted) return;
      rows[run] = {grid.values_at(run), scenario.seed,
                   earlier ? *earlier : sweep_cells(scenario, result),
                   tolerance_mw_of(scenario.units)};
      const std::scoped_lock lock(mutex);
      if (earlier) {
        ++reused;
      } else if (result.ending != Ending::law_failed) {
        journal.append(key, rows[run].figures);
      } else if (law_failures++ == 0) {
        // It stays out of the journal, so that a later sweep tells of it too.
        progress.say(fmt::format("merit: seed {}: {}", scenario.seed, result.failures.front()));
      }
      ++done;
      progress.update([&] { return Progress::bar(done, grid.size()); });
    });
  }
  if (done < grid.size()) {
    fmt::print(stderr, "merit: interrupted after {} of {} runs; the same command resumes\n", done,
               grid.size());
    return kFailed;
  }
  write_file(folder / "sweep.csv", sweep_csv(grid.keys(), rows));
  write_file(folder / "report.html", sweep_html(base.title, grid.keys(), rows));
  if (!grid.keys().empty()) write_figures(folder, sweep_plots(grid.keys(), rows));
  if (law_failures > 0) fmt::print(stderr, "merit: the law failed in {} runs\n", law_failures);
  fmt::print("{} runs, {} of them from before\ntable: {}\nreport: {}\n", done, reused,
             (folder / "sweep.csv").string(), (folder / "report.html").string());
  return law_failures == 0 ? kDone : kFailed;
}

}  // namespace merit
