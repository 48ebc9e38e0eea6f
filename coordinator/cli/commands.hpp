#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "coordinator/batch/batch.hpp"
#include "coordinator/input/scenario/scenario_reader.hpp"

// Each command of `merit` returns its exit status, and throws InputError for bad input.
namespace merit {

inline constexpr int kDone = 0;
inline constexpr int kFailed = 1;
inline constexpr int kBadInput = 2;

/// A scenario as the command line names it.
struct ScenarioOptions {
  std::string file;
  std::vector<std::string> settings;
  std::optional<std::string> load_mw;
  std::optional<std::string> duration_s;
  std::optional<std::string> seed;

  [[nodiscard]] std::vector<Override> overrides() const;
  /// Reads it, and prints its notices.
  [[nodiscard]] Scenario read(const Scenario* deployed = nullptr) const;
  /// The same, with its law loaded and fitted to the fleet.
  [[nodiscard]] Scenario read_to_run() const;
};

struct RunOptions {
  ScenarioOptions scenario;
  bool prints_json = false;
  std::optional<std::string> out;
  std::optional<std::string> http;
  unsigned jobs = 0;
  std::string token;                ///< of the dashboard; empty for the usual one
  bool is_behind_loopback = false;  ///< whatever `http` says, it is published on loopback alone
};

struct InspectOptions {
  std::string file;
  std::vector<std::string> settings;
  std::string kind;  ///< empty to tell it from the file
  bool prints_json = false;
};

struct ChaosOptions {
  std::optional<std::string> grids;
  ScenarioOptions scenario;
  std::optional<std::string> law;
  std::uint64_t first_seed = 1;
  std::size_t seeds = 1000;
  BatchOptions batch;
  std::string out = "chaos-failures";
};

struct ExamplesOptions {
  std::string name;
  std::string out = ".";
};

struct SweepOptions {
  ScenarioOptions scenario;
  std::vector<std::string> axes;
  std::size_t seeds = 1;
  BatchOptions batch;
  std::string out;
};

struct CompareOptions {
  SweepOptions grid;
  std::vector<std::string> laws;
  bool tunes = false;
  std::string measure;  ///< to tune for; empty to go by the load
  bool tunes_for_worst = false;
};

struct LawsOptions {
  std::string new_file;  ///< empty to list the laws
};

struct FiguresOptions {
  std::string out;
};

struct InitOptions {
  ScenarioOptions scenario;
  std::string out;
  bool is_local = false;
  bool is_compose = false;
  std::optional<std::string> hosts;
  bool is_plaintext = false;
  bool forbids_faults = false;
  bool replaces = false;
  bool prints_json = false;
};

/// For the commands that operate a deployment; each takes a few of these.
struct DeploymentOptions {
  std::string folder;
  RunOptions run;
  std::vector<std::string> words;
  std::string base_image;
  std::optional<std::string> host;
  bool with_coordinator = false;
  bool is_inside = false;
  bool adopts = false;
  bool checks = false;
  bool keeps_processes = false;
  unsigned lines = 40;
};

int command_run(const RunOptions& options);
int command_sim(const RunOptions& options);
int command_solve(const RunOptions& options);
int command_check(const ScenarioOptions& options);
int command_inspect(const InspectOptions& options);
int command_chaos(const ChaosOptions& options);
int command_examples(const ExamplesOptions& options);
int command_sweep(const SweepOptions& options);
int command_compare(const CompareOptions& options);
int command_laws(const LawsOptions& options);
int command_figures(const FiguresOptions& options);
int command_init(const InitOptions& options);
int command_up(const DeploymentOptions& options);
int command_add(const DeploymentOptions& options);
int command_sync(const DeploymentOptions& options);
int command_down(const DeploymentOptions& options);
int command_status(const DeploymentOptions& options);
int command_logs(const DeploymentOptions& options);
int command_ctl(const DeploymentOptions& options);
int command_play(const DeploymentOptions& options);
int command_watch(const DeploymentOptions& options);

/// Runs a command on a deployment, and reports its failure as text and, with --json, as JSON.
int operate(std::string_view command, bool prints_json, const std::function<int()>& work);

/// The exit status of a Slurm task whose batch has stopped its command.
int end_of_task();

void print_notices(const Notices& notices);

}  // namespace merit
