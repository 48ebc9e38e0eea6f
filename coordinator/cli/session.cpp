#include "coordinator/cli/session.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "coordinator/input/scenario_writer.hpp"
#include "coordinator/system/files.hpp"
#include "coordinator/system/process.hpp"
#include "coordinator/view/csv_output.hpp"
#include "coordinator/view/progress.hpp"
#include "coordinator/view/report.hpp"
#include "coordinator/view/summary.hpp"
#include "coordinator/view/terminal.hpp"

namespace merit {
namespace {

std::string event_line(const Scenario& scenario, const EventOutcome& outcome) {
  return fmt::format("{:8.2f} s  {}{}", outcome.event.at_s, scenario.describe(outcome.event),
                     outcome.was_planned ? "" : " (not in the scenario)");
}

std::string progress_line(const Snapshot& now) {
  const Verdict& verdict = now.verdict;
  return fmt::format("{:8.2f} s  load {:.1f} MW, mismatch {:+.2f}, worst unit off by {:.2f}",
                     now.t_s, verdict.load_mw, verdict.mismatch_mw(), verdict.max_error_mw);
}

/// The scenario as it happened, with the events that were not planned.
Scenario as_played(Scenario scenario, const Result& result) {
  const auto was_planned = [](const EventOutcome& outcome) { return outcome.was_planned; };
  return std::all_of(result.events.begin(), result.events.end(), was_planned)
             ? scenario
             : with_events_of(std::move(scenario), result);
}

void write_results(const std::filesystem::path& folder, const Scenario& scenario, const Plan& plan,
                   const Result& result, bool is_real_time) {
  std::string log =
      fmt::format("{} units, gains {}\n", scenario.units.size(), describe_gains(plan.algorithm));
  for (const EventOutcome& outcome : result.events) log += event_line(scenario, outcome) + '\n';
  log += fmt::format("{:8.2f} s  ended: {}\n", result.t_s, name_of(result.ending));
  for (const std::string& remark : remarks_on(result)) log += remark + '\n';
  for (const std::string& failure : result.failures) log += failure + '\n';
  write_file(folder / "logs" / "merit.log", log);
  write_file(folder / "resolved.toml", scenario_toml(as_played(scenario, result)));
  write_file(folder / "trace.csv", trace_csv(scenario, result));
  write_file(folder / "report.html", report_html(scenario, plan, result, is_real_time));
  write_file(folder / "summary.json", summary_json(scenario, result, is_real_time));
}

}  // namespace

std::optional<std::filesystem::path> prepare_results(const RunOptions& options) {
  if (!options.out) return std::nullopt;
  prepare_folder(*options.out);
  const auto logs = std::filesystem::path(*options.out) / "logs";
  prepare_folder(logs);
  return logs;
}

int play_and_report(const Scenario& scenario, const Plan& plan, Fleet& fleet,
                    const RunOptions& options) {
  const bool is_real_time = fleet.is_real_time();
  Result result;
  {
    Progress progress;
    std::size_t events_told = 0;
    PlayOptions play_options{.keeps_trace = options.out.has_value()};
    play_options.watch = [&](const Snapshot& now, const Result& so_far,
                             const Director& /*director*/) {
      for (; is_real_time && events_told < so_far.events.size(); ++events_told)
        progress.say(event_line(scenario, so_far.events[events_told]));
      progress.update([&] { return progress_line(now); });
      return !is_interrupted();
    };
    result = play(scenario, plan, fleet, play_options);
  }
  if (options.out) write_results(*options.out, scenario, plan, result, is_real_time);
  fmt::print("{}", options.prints_json ? summary_json(scenario, result, is_real_time)
                                       : summary_text(scenario, result, is_real_time));
  std::fflush(stdout);
  print_notices(remarks_on(result));
  for (const std::string& failure : result.failures) fmt::print(stderr, "merit: {}\n", failure);
  if (options.out)
    fmt::print(stderr, "report: {}\n",
               (std::filesystem::path(*options.out) / "report.html").string());
  return result.failures.empty() ? kDone : kFailed;
}

}  // namespace merit
