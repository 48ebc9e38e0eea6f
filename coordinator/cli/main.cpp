// The command line of `merit`. The parser is slow to compile, so only this file sees it.
#include <CLI/CLI.hpp>
#include <functional>
#include <iostream>

#include "coordinator/cli/commands.hpp"

namespace merit {
namespace {

class CommandLine {
 public:
  CommandLine() {
    app_.set_version_flag("--version", "merit " MERIT_VERSION);
    app_.footer(
        "Start with `merit run demo --out results`. Exit status: 0 done, 1 failed, 2 bad input.");
    app_.require_subcommand(0, 1);
    add_experiments();
  }

  int run(int argc, char** argv) {
    try {
      app_.parse(argc, argv);
    } catch (const CLI::ParseError& error) {
      return app_.exit(error) == 0 ? kDone : kBadInput;
    }
    if (chosen_) return chosen_();
    std::cerr << app_.help();
    return kBadInput;
  }

 private:
  template <typename Options>
  CLI::App& add(const std::string& name, const std::string& description,
                int (*command)(const Options&), const Options& options) {
    CLI::App& subcommand = *app_.add_subcommand(name, description);
    subcommand.set_version_flag("--version", "merit " MERIT_VERSION);
    subcommand.footer("");
    subcommand.callback(
        [this, command, &options] { chosen_ = [command, &options] { return command(options); }; });
    return subcommand;
  }

  static void add_text(CLI::App& command, const std::string& name, const std::string& kind,
                       std::optional<std::string>& target, const std::string& description) {
    command
        .add_option_function<std::string>(
            name, [&target](const std::string& text) { target = text; }, description)
        ->type_name(kind);
  }

  static void add_scenario(CLI::App& command, ScenarioOptions& options) {
    command
        .add_option(
            "FILE", options.file,
            "A scenario (.toml), MATPOWER case (.m), table of units (.csv) or example's name")
        ->required();
    add_text(command, "--load", "MW", options.load_mw,
             "The total load; bus loads are scaled to it");
    command
        .add_option("--set", options.settings,
                    "Set any scenario key, as in network.loss=0.2; may be repeated")
        ->type_name("KEY=VALUE")
        ->allow_extra_args(false);
  }

  void add_json(CLI::App& command) {
    command.add_flag("--json", run_.prints_json, "Print only the summary, as JSON");
  }

  void add_play(CLI::App& command) {
    add_scenario(command, run_.scenario);
    add_json(command);
    add_text(command, "--out", "DIR", run_.out,
             "Write summary.json, trace.csv, report.html, resolved.toml and logs here");
    add_text(command, "--duration", "SECONDS", run_.scenario.duration_s,
             "By default, until settled after the last event");
    add_text(command, "--seed", "N", run_.scenario.seed, "For random starts and link faults");
  }

  static void add_jobs(CLI::App& command, unsigned& jobs) {
    command.add_option("--jobs", jobs, "Threads; by default one a core")
        ->check(CLI::Range(1, 1024));
  }

  void add_experiments() {
    add_play(add("run", "Play a scenario on one agent process per unit, in real time", command_run,
                 run_));
    add_play(
        add("sim", "Play a scenario on the same agent code, in virtual time", command_sim, run_));
    CLI::App& solve = add("solve", "Print the centralised optimum", command_solve, run_);
    add_scenario(solve, run_.scenario);
    add_json(solve);
    add_scenario(add("check", "Validate, and show the graph, the gains and the paper's conditions",
                     command_check, run_.scenario),
                 run_.scenario);

    CLI::App& chaos = add("chaos", "Try random fleets and fault schedules in the simulator",
                          command_chaos, chaos_);
    chaos.add_option("--seeds", chaos_.seeds, "How many seeds to try")
        ->capture_default_str()
        ->check(CLI::Range(1, 1'000'000'000));
    chaos.add_option("--seed", chaos_.first_seed, "The first seed")
        ->capture_default_str()
        ->check(CLI::Range(0.0, 1e18));
    chaos.add_option("--out", chaos_.out, "Where failures are written, as scenarios")
        ->capture_default_str()
        ->type_name("DIR");
    add_jobs(chaos, chaos_.jobs);

    CLI::App& examples = add("examples", "List the built-in examples, or write one out to edit",
                             command_examples, examples_);
    examples.add_option("NAME", examples_.name,
                        "The example to write, with the files that it names");
    examples.add_option("--out", examples_.out, "The folder to write to")
        ->capture_default_str()
        ->type_name("DIR");
  }

  CLI::App app_{"Merit: distributed economic dispatch, one process per generator.", "merit"};
  std::function<int()> chosen_;
  RunOptions run_;
  ChaosOptions chaos_;
  ExamplesOptions examples_;
};

}  // namespace
}  // namespace merit

int main(int argc, char** argv) {
  try {
    const int status = merit::CommandLine().run(argc, argv);
    if (std::fflush(stdout) != 0) throw std::runtime_error("cannot write to standard output");
    return status;
  } catch (const merit::InputError& error) {
    std::cerr << "merit: " << error.what() << '\n';
    return merit::kBadInput;
  } catch (const std::exception& error) {
    std::cerr << "merit: " << error.what() << '\n';
    return merit::kFailed;
  }
}
