#include "coordinator/experiment/chaos.hpp"

#include <fmt/core.h>

#include "agent/config/toml.hpp"
#include "agent/loader/loader.hpp"
#include "agent/wire/law_label.hpp"
#include "coordinator/cli/commands.hpp"
#include "coordinator/fleet/law_setup.hpp"
#include "coordinator/fleet/simulated_fleet.hpp"
#include "coordinator/input/scenario/scenario_writer.hpp"
#include "coordinator/system/files.hpp"
#include "coordinator/system/interrupt.hpp"
#include "coordinator/view/progress.hpp"

namespace merit {
namespace {

/// Chaos draws all else, so of a scenario it takes only the law.
std::shared_ptr<const LawChoice> chosen_law(const ChaosOptions& options) {
  std::vector<Override> overrides = options.scenario.overrides();
  for (const Override& change : overrides) {
    const std::string_view assignment = trimmed(change.assignment);
    if (!assignment.starts_with("algorithm.law") && !assignment.starts_with("algorithm.parameters"))
      throw InputError({"--set"},
                       "chaos draws all but algorithm.law and algorithm.parameters itself");
  }
  if (options.law) overrides.push_back({"algorithm.law=" + toml_text(*options.law), "--law"});
  Notices notices;
  Scenario chosen = read_algorithm_of(
      options.scenario.file.empty() ? "demo" : options.scenario.file, overrides, notices);
  print_notices(notices);
  if (chosen.is_centralized)
    throw InputError({"algorithm.law"}, "the centralized law has no agents for faults to strike");
  load_law(chosen.algorithm);
  return chosen.algorithm.law;
}

}  // namespace

int command_chaos(const ChaosOptions& options) {
  const auto law = chosen_law(options);
  const std::string chosen = options.grids.value_or(law ? "none" : "some");
  ChaosGrids grids = chosen == "all" ? ChaosGrids::all : ChaosGrids::some;
  if (chosen == "none") grids = ChaosGrids::none;
  if (chosen == "congested") grids = ChaosGrids::congested;
  if (law && grids == ChaosGrids::congested)
    throw InputError({"--grids"},
                     "congested lines need dac+L∂, so they cannot go with another law");
  const auto runner = runner_for(options.batch, options.out);
  catch_interrupts();
  std::size_t done = 0;
  std::size_t failed = 0;
  Progress progress;

  const Algorithm algorithm{.law = law};
  Batch seeds{"seeds", options.seeds};
  seeds.key_of = [&](std::size_t item) {
    return stable_hash(fmt::format("chaos {} {} {} {}", MERIT_VERSION, options.first_seed + item,
                                   chosen, law_label(algorithm)));
  };
  // The cause of a failure, which is empty if there is none, and its scenario.
  seeds.work = [&](std::size_t item) {
    const auto failure = try_chaos_seed(
        options.first_seed + item,
        [](const Plan& plan) { return std::make_unique<SimulatedFleet>(plan); }, law, grids);
    return failure ? Fields{failure->cause, scenario_toml(failure->scenario)} : Fields{""};
  };
  seeds.take = [&](std::size_t item, const Fields& fields) {
    ++done;
    const std::string& cause = fields.front();
    if (cause.empty()) return;
    ++failed;
    prepare_folder(options.out);
    carry_law(algorithm, options.out);
    const std::uint64_t seed = options.first_seed + item;
    const auto path = std::filesystem::path(options.out) / fmt::format("seed-{}.toml", seed);
    write_file(path, "# " + cause + "\n" + fields.back());
    progress.say(fmt::format("seed {}: {}; `merit sim {}` replays it", seed, cause, path.string()));
  };
  if (runner->run(seeds, progress)) runner->clean_up();
  if (options.batch.is_task()) return end_of_task();
  progress.erase();
  fmt::print("{} of {} seeds passed{}\n", done - failed, done,
             done < options.seeds ? " before the interruption" : "");
  return failed == 0 && done == options.seeds ? kDone : kFailed;
}

}  // namespace merit
