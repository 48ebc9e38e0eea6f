#include "coordinator/cli/session.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "coordinator/cli/figure_files.hpp"
#include "coordinator/fleet/law_setup.hpp"
#include "coordinator/input/scenario/scenario_writer.hpp"
#include "coordinator/system/files.hpp"
#include "coordinator/system/interrupt.hpp"
#include "coordinator/view/csv_output.hpp"
#include "coordinator/view/digits.hpp"
#include "coordinator/view/report.hpp"
#include "coordinator/view/run_figures.hpp"
#include "coordinator/view/summary.hpp"
#include "coordinator/view/terminal.hpp"

namespace merit {
namespace {

std::string event_line(const Scenario& scenario, const EventOutcome& outcome) {
  return fmt::format("{:8.2f} s  {}{}", outcome.event.at_s, scenario.describe(outcome.event),
                     outcome.was_planned ? "" : " (not in the scenario)");
}

std::string progress_line(const Scenario& scenario, const Snapshot& now) {
  const Verdict& verdict = now.verdict;
  const Digits digits(scenario);
  const auto end_s = scenario.fixed_end_s();
  return fmt::format(
      "{:8.2f} s{}  load {} MW, mismatch {}, worst unit off by {}{}", now.t_s,
      end_s ? fmt::format(" of {:g}", *end_s) : "", digits.fixed(verdict.load_mw, 1),
      digits.with_sign(verdict.mismatch_mw(), 2), digits.fixed(verdict.max_error_mw, 2),
      now.grid.frequency_hz ? fmt::format(", {:.3f} Hz", *now.grid.frequency_hz) : "");
}

}  // namespace

Session::Session(const Scenario& scenario, const RunOptions& options)
    : scenario_(scenario), options_(options) {
  if (options.http) {
    const auto address = Address::parse(options.http->starts_with(':') ? "127.0.0.1" + *options.http
                                                                       : *options.http);
    if (!address)
      throw InputError({"--http"},
                       "must be HOST:PORT, such as 127.0.0.1:8080; port 0 takes a free one");
    dashboard_ = std::make_unique<Dashboard>(
        scenario, *address, Gate(*address, options.token, options.is_behind_loopback));
    fmt::print(stderr, "dashboard: {}\n", dashboard_->url());
    if (!scenario.duration_s)
      print_notices(
          {"the run, and its dashboard, end once it has settled; --duration keeps them going"});
  }
  if (!options.out) return;
  prepare_folder(*options.out);
  check_room_for_law(scenario.algorithm, *options.out);
  prepare_folder(log_folder_.emplace(std::filesystem::path(*options.out) / "logs"));
}

void Session::forbid(std::function<void(const Event&)> check) {
  if (dashboard_) dashboard_->forbid(std::move(check));
}

void Session::pin_dashboard(RunOptions& options) const {
  options.http = dashboard_->address().text();
  options.token = dashboard_->token();
}

std::function<bool()> Session::while_waiting(std::string what) {
  return [this, what = std::move(what), ticks = 0U]() mutable {
    ++ticks;
    progress_.update([&] { return fmt::format("{}: {} ticks so far", what, ticks); });
    return !is_interrupted();
  };
}

Result Session::play(const Plan& plan, Fleet& fleet, Metering metering, const SessionHooks& hooks) {
  std::size_t events_told = 0;
  PlayOptions play_options{.keeps_trace = options_.out.has_value(),
                           .metering = metering,
                           .carries_on = hooks.carries_on,
                           .bus_loads = hooks.bus_loads,
                           .announce = hooks.announce,
                           .keeps_warming_up = while_waiting("settling before the run")};
  play_options.watch = [&](const Snapshot& now, const Result& so_far, const Director& director) {
    for (; fleet.is_real_time() && events_told < so_far.events.size(); ++events_told) {
      progress_.say(event_line(scenario_, so_far.events[events_told]));
    }
    // Watching can go on for days, and a log of it should hold only what happened.
    if (metering == Metering::by_scenario)
      progress_.update([&] { return progress_line(scenario_, now); });
    if (dashboard_) dashboard_->show(now, so_far, plan, director.network(), hooks.differences);
    return (!hooks.goes_on || hooks.goes_on(now)) && !is_interrupted();
  };
  if (dashboard_ || hooks.route) {
    play_options.improvise = [&] {
      std::vector<Event> by_hand = dashboard_ ? dashboard_->take_events() : std::vector<Event>();
      return hooks.route ? hooks.route(std::move(by_hand)) : by_hand;
    };
  }
  Result result = merit::play(scenario_, plan, fleet, play_options);
  progress_.erase();
  return result;
}

void Session::write_results(const std::filesystem::path& folder, const Plan& plan,
                            const Result& result, bool is_real_time) const {
  std::string log = fmt::format("{} units, {}\n", scenario_.units.size(),
                                plan.algorithm.law ? "law " + describe_law(scenario_)
                                                   : "gains " + describe_gains(plan.algorithm));
  for (const EventOutcome& outcome : result.events) log += event_line(scenario_, outcome) + '\n';
  log += fmt::format("{:8.2f} s  ended: {}\n", result.t_s, name_of(result.ending));
  for (const std::string& remark : remarks_on(scenario_, result)) log += remark + '\n';
  for (const std::string& failure : result.failures) log += failure + '\n';
  const bool went_as_planned = std::all_of(result.events.begin(), result.events.end(),
                                           [](const EventOutcome& one) { return one.was_planned; });
  prepare_folder(folder / "logs");
  carry_law(scenario_.algorithm, folder);
  write_file(folder / "logs" / "merit.log", log);
  write_file(
      folder / "resolved.toml",
      scenario_toml(went_as_planned ? scenario_ : as_played(scenario_, result.events, result.t_s)));
  write_file(folder / "trace.csv", trace_csv(scenario_, result));
  write_file(folder / "states.csv", states_csv(scenario_, result));
  if (!result.grid.machines.empty())
    write_file(folder / "machines.csv", machines_csv(scenario_, result));
  if (result.grid.power_flow) write_file(folder / "lines.csv", lines_csv(result));
  write_figures(folder, run_figures(scenario_, result));
  write_file(folder / "report.html", report_html(scenario_, plan, result, is_real_time));
  write_file(folder / "summary.json", summary_json(scenario_, result, is_real_time));
}

int Session::report(const Plan& plan, const Result& result, bool is_real_time) {
  if (options_.out) write_results(*options_.out, plan, result, is_real_time);
  fmt::print("{}",
             (options_.prints_json ? summary_json : summary_text)(scenario_, result, is_real_time));
  if (std::fflush(stdout) != 0) throw std::runtime_error("cannot write to standard output");
  print_notices(remarks_on(scenario_, result));
  for (const std::string& failure : result.failures) fmt::print(stderr, "merit: {}\n", failure);
  if (options_.out)
    fmt::print(stderr, "report: {}\n",
               (std::filesystem::path(*options_.out) / "report.html").string());
  return result.failures.empty() ? kDone : kFailed;
}

}  // namespace merit
