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
    add_inspect();
    add_sweep();
    add_compare();
    add_laws();
    add_init();
    add_operations();
  }

  int run(int argc, char** argv) {
    try {
      app_.parse(argc, argv);
    } catch (const CLI::ParseError& error) {
      return app_.exit(error) == 0 ? kDone : kBadInput;
    }
    for (BatchOptions* batch : {&chaos_.batch, &sweep_.batch, &compare_.grid.batch})
      batch->command_line.assign(argv + 1, argv + argc);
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

  static void add_set(CLI::App& command, std::vector<std::string>& settings,
                      const std::string& description) {
    command.add_option("--set", settings, description + "; may be repeated")
        ->type_name("KEY=VALUE")
        ->allow_extra_args(false);
  }

  static void add_scenario(CLI::App& command, ScenarioOptions& options, bool is_required = true) {
    command
        .add_option("FILE", options.file,
                    "A scenario (.toml), MATPOWER case (.m), table of units (.csv, .xlsx) or "
                    "example's name")
        ->required(is_required);
    add_text(command, "--load", "MW", options.load_mw,
             "The total load; bus loads are scaled to it");
    add_set(command, options.settings, "Set any scenario key, as in network.loss=0.2");
  }

  static void add_json(CLI::App& command, RunOptions& options) {
    command.add_flag("--json", options.prints_json, "Print only the summary, as JSON");
  }

  static void add_out(CLI::App& command, RunOptions& options) {
    add_text(command, "--out", "DIR", options.out,
             "Write summary.json, trace.csv, states.csv, report.html, figures and logs here");
  }

  static void add_http(CLI::App& command, RunOptions& options) {
    add_text(
        command, "--http", "HOST:PORT", options.http,
        "Serve the dashboard at / and Prometheus metrics at /metrics; port 0 takes a free one");
  }

  static CLI::App& add_play(CLI::App& command, RunOptions& options, bool needs_file = true) {
    add_scenario(command, options.scenario, needs_file);
    add_json(command, options);
    add_out(command, options);
    add_text(command, "--duration", "SECONDS", options.scenario.duration_s,
             "By default, until settled after the last event");
    add_text(command, "--seed", "N", options.scenario.seed, "For random starts and link faults");
    return command;
  }

  static void add_jobs(CLI::App& command, unsigned& jobs, const std::string& description) {
    command.add_option("--jobs", jobs, description)->check(CLI::Range(1, 1024));
  }

  static void add_batch_options(CLI::App& command, BatchOptions& batch) {
    add_jobs(command, batch.jobs, "Threads; by default one a core, and with --slurm one a task");
    CLI::Option* slurm =
        command
            .add_option("--slurm", batch.slurm_tasks, "Run as a Slurm job array of so many tasks")
            ->type_name("TASKS")
            ->check(CLI::Range(1, 100'000));
    command
        .add_option("--sbatch", batch.sbatch_options,
                    "An option for sbatch, as in --sbatch=--time=30; may be repeated")
        ->type_name("OPTION")
        ->allow_extra_args(false)
        ->needs(slurm);
    // Hidden, since only the tasks' own script gives it.
    command.add_option("--slurm-task", batch.task_list)->group("");
  }

  void add_experiments() {
    add_http(add_play(add("run", "Play a scenario on one agent process per unit, in real time",
                          command_run, run_),
                      run_),
             run_);
    add_jobs(add_play(add("sim", "Play a scenario on the same agent code, in virtual time",
                          command_sim, run_),
                      run_),
             run_.jobs, "Threads for a large fleet; by default one a core. They change no result");
    CLI::App& solve = add("solve", "Print the centralised optimum", command_solve, run_);
    add_scenario(solve, run_.scenario);
    add_json(solve, run_);
    add_scenario(add("check", "Validate, and show the graph, the gains and the paper's conditions",
                     command_check, run_.scenario),
                 run_.scenario);

    CLI::App& chaos = add("chaos", "Try random fleets and fault schedules in the simulator",
                          command_chaos, chaos_);
    chaos.add_option("FILE", chaos_.scenario.file, "A scenario, of which only the law is taken");
    add_text(chaos, "--law", "LAW", chaos_.law, "A baseline, or a .py or .so file");
    add_set(chaos, chaos_.scenario.settings, "Set algorithm.law, or one of algorithm.parameters");
    chaos
        .add_option(
            "--grids", chaos_.grids,
            "Which fleets get a grid, ramps or a battery; by default some, and with --law none. "
            "With some, some also get lines or losses; with congested, all of up to 20 units get "
            "lines")
        ->check(CLI::IsMember({"none", "some", "all", "congested"}));
    chaos.add_option("--seeds", chaos_.seeds, "How many seeds to try")
        ->capture_default_str()
        ->check(CLI::Range(1, 1'000'000'000));
    chaos.add_option("--seed", chaos_.first_seed, "The first seed")
        ->capture_default_str()
        ->check(CLI::Range(std::int64_t{0}, std::int64_t{1'000'000'000'000'000'000}));
    chaos.add_option("--out", chaos_.out, "Where failures are written, as scenarios")
        ->capture_default_str()
        ->type_name("DIR");
    add_batch_options(chaos, chaos_.batch);

    CLI::App& examples = add("examples", "List the built-in examples, or write one out to edit",
                             command_examples, examples_);
    examples.add_option("NAME", examples_.name,
                        "The example to write, with the files that it names");
    examples.add_option("--out", examples_.out, "The folder to write to")
        ->capture_default_str()
        ->type_name("DIR");
  }

  void add_inspect() {
    CLI::App& inspect =
        add("inspect", "Show how a file is read: its columns, units, times and first values",
            command_inspect, inspect_);
    inspect.add_option("FILE", inspect_.file, "Any input, or an example's name")->required();
    inspect.add_option("--as", inspect_.kind, "What the file is; by default its content tells")
        ->type_name("KIND")
        ->check(CLI::IsMember({"units", "machines", "links", "losses", "load", "weather",
                               "scenario", "hosts", "agent"}));
    add_set(inspect, inspect_.settings, "Set a key of the file, as in unit=kW, or of a scenario");
    inspect.add_flag("--json", inspect_.prints_json, "Print the same as JSON");
  }

  static void add_grid(CLI::App& command, SweepOptions& options, const std::string& written) {
    add_scenario(command, options.scenario);
    command
        .add_option("--vary", options.axes,
                    "A scenario key and its values, or KEY=FIRST:LAST:STEP; may be repeated")
        ->type_name("KEY=A,B,C")
        ->allow_extra_args(false);
    command.add_option("--seeds", options.seeds, "Runs for each setting")
        ->capture_default_str()
        ->check(CLI::Range(1, 100'000));
    command.add_option("--out", options.out, "Write " + written + ", report.html and figures here")
        ->type_name("DIR")
        ->required();
    add_text(command, "--duration", "SECONDS", options.scenario.duration_s, "Of each run");
    add_batch_options(command, options.batch);
  }

  void add_sweep() {
    add_grid(add("sweep", "Simulate a grid of settings and seeds; resumes if interrupted",
                 command_sweep, sweep_),
             sweep_, "sweep.csv");
  }

  void add_compare() {
    CLI::App& compare = add("compare", "Simulate one scenario under several laws, side by side",
                            command_compare, compare_);
    compare
        .add_option("--laws", compare_.laws,
                    "Names or files. Each may have settings, as admm:step=5 and "
                    "distributed:gains=negotiated")
        ->type_name("A,B,...")
        ->delimiter(',')
        ->allow_extra_args(false)
        ->required();
    CLI::Option* tune =
        compare.add_flag("--tune", compare_.tunes, "First search for each baseline's best step");
    compare
        .add_option("--measure", compare_.measure,
                    "What to tune for; by default the first, or under a moving load the third")
        ->check(
            CLI::IsMember({"ticks_to_optimum", "settled_ticks", "mean_error_mw", "max_error_mw"}))
        ->needs(tune);
    compare.add_flag("--worst", compare_.tunes_for_worst, "Tune for the worst run, not the median")
        ->needs(tune);
    add_grid(compare, compare_.grid, "compare.csv");
  }

  void add_laws() {
    add("laws", "List the control laws, or write a starter for your own", command_laws, laws_)
        .add_subcommand("new", "Write a law that works as it is, and say how to run it")
        ->add_option("FILE", laws_.new_file, "NAME.py or NAME.cpp")
        ->required();
    add("figures", "Draw the paper's Figures 1 and 2, from its own experiments", command_figures,
        figures_)
        .add_option("--out", figures_.out, "Write the SVG files here")
        ->type_name("DIR")
        ->required();
  }

  void add_init() {
    CLI::App& init = add("init", "Write a deployment: fresh keys, and a folder for each agent",
                         command_init, init_);
    init.callback([this] {
      chosen_ = [this] {
        return operate("init", init_.prints_json, [&] { return command_init(init_); });
      };
    });
    add_scenario(init, init_.scenario);
    init.add_flag("--json", init_.prints_json, "Print the outcome as JSON");
    init.add_option("--out", init_.out, "The deployment's folder")->type_name("DIR")->required();
    init.add_flag("--local", init_.is_local, "Processes on this host");
    init.add_flag("--compose", init_.is_compose, "One container for each agent");
    add_text(init, "--hosts", "HOSTS", init_.hosts,
             "Lab machines over ssh: a file of [[host]] tables, or one host a line");
    init.add_flag("--plaintext", init_.is_plaintext,
                  "No keys: anyone who can reach an agent can steer it");
    init.add_flag("--no-faults", init_.forbids_faults,
                  "Agents refuse injected link and clock faults");
    init.add_flag("--force", init_.replaces, "Stop and replace a deployment in DIR, with its keys");
  }

  CLI::App& add_operation(const std::string& name, const std::string& description,
                          int (*command)(const DeploymentOptions&)) {
    CLI::App& operation = add(name, description, command, deployment_);
    operation.callback([this, name, command] {
      chosen_ = [this, name, command] {
        return operate(name, deployment_.run.prints_json, [&] { return command(deployment_); });
      };
    });
    if (name != "status" && name != "logs") {
      operation.add_flag("--adopt", deployment_.adopts,
                         "Act on agents that another copy of DIR started");
    }
    if (name != "play" && name != "watch")
      operation.add_flag("--json", deployment_.run.prints_json, "Print the outcome as JSON");
    operation.add_option("DIR", deployment_.folder, "A folder written by `merit init`")->required();
    return operation;
  }

  void add_operations() {
    DeploymentOptions& options = deployment_;
    CLI::App& up = add_operation(
        "up", "Start a deployment's agents, and wait until they are linked", command_up);
    up.add_option("--base-image", options.base_image, "For Compose: the image to build on")
        ->envname("MERIT_BASE_IMAGE");
    up.add_flag("--coordinator", options.with_coordinator,
                "For Compose: also a container that serves the dashboard");
    add_operation("down", "Make all agents leave, and wait for their plants to stop", command_down);
    add_operation("status", "Show the fleet beside what was asked of it", command_status)
        .add_flag("--check", options.checks, "Exit with status 1 if the two differ");
    add_operation("sync", "Make the fleet what was last asked of it", command_sync)
        .add_flag("--orders-only", options.keeps_processes, "Start and stop no agent");

    CLI::App& logs = add_operation("logs", "Show the agents' logs", command_logs);
    logs.add_option("UNIT", options.words, "By default all");
    logs.add_option("--lines", options.lines, "Of each log")->capture_default_str();

    CLI::App& ctl = add_operation("ctl", "Change the load, or inject one event", command_ctl);
    ctl.add_option("EVENT", options.words, "One of those below")->required();
    ctl.footer(
        "Events:\n  load MW [unit=UNIT]\n  limits UNIT [pmin=MW] [pmax=MW] | limits UNIT reset\n  "
        "line LINE out|in|reset|rating=MW, or in place of LINE from=BUS to=BUS\n  "
        "leave UNIT | join UNIT | crash UNIT [quiet] | restart UNIT | "
        "trip UNIT\n"
        "  pause UNIT SECONDS | clock UNIT RATE\n  cut FROM TO [both] | mend FROM TO "
        "[both]\n"
        "  partition UNIT... | heal\n  network [FROM TO] loss=0.2 delay=0.05 ...\n"
        "Put -- before the event if a unit's id starts with a dash.");

    add_http(
        add_play(add_operation("play", "Play a scenario, by default its own, against a deployment",
                               command_play),
                 options.run, false),
        options.run);
    CLI::App& watch = add_operation(
        "watch", "Serve the dashboard and metrics of a deployment, until Ctrl-C", command_watch);
    add_http(watch, options.run);
    add_out(watch, options.run);
    watch.add_flag("--inside", options.is_inside, "From a container on the testbed's own network");

    CLI::App& add_units =
        add_operation("add", "Add new units to a deployment, also while it runs", command_add);
    add_units.add_option("FILE", options.run.scenario.file, "A table of the new units")->required();
    add_set(add_units, options.run.scenario.settings,
            "Set a key of the table, as in fleet.units.sheet=New");
    add_text(add_units, "--host", "HOST", options.host,
             "By default the one with the fewest agents");
  }

  CLI::App app_{"Merit: distributed economic dispatch, one process per generator.", "merit"};
  std::function<int()> chosen_;
  RunOptions run_;
  InspectOptions inspect_;
  ChaosOptions chaos_;
  ExamplesOptions examples_;
  SweepOptions sweep_;
  CompareOptions compare_;
  LawsOptions laws_;
  FiguresOptions figures_;
  InitOptions init_;
  DeploymentOptions deployment_;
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
