#include "coordinator/batch/slurm.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <sstream>
#include <system_error>

#include "agent/config/input_error.hpp"
#include "agent/config/text_file.hpp"
#include "coordinator/system/process.hpp"

namespace merit {
namespace {

// Slurm's own commands go on trying a busy controller for about two minutes.
constexpr std::chrono::minutes kSlurmPatience{3};

Outcome ask_slurm(const Arguments& arguments) {
  try {
    return run_program(arguments, "", kSlurmPatience);
  } catch (const std::system_error& error) {
    throw InputError({"--slurm"},
                     fmt::format("{}; run this on a login node of the cluster", error.what()));
  }
}

std::string log_pattern(const std::filesystem::path& folder) {
  std::string pattern;
  for (const char letter : folder.string()) {
    if (letter == '\\')
      throw InputError({folder.string()}, "Slurm cannot write logs to a path with a backslash");
    pattern.append(letter == '%' ? 2 : 1, letter);
  }
  return pattern + "/task-%A-%a.log";
}

}  // namespace

bool QueuedTask::has_ended() const {
  constexpr std::array<std::string_view, 9> kEnds{"BOOT_FAIL",     "CANCELLED", "COMPLETED",
                                                  "DEADLINE",      "FAILED",    "NODE_FAIL",
                                                  "OUT_OF_MEMORY", "PREEMPTED", "TIMEOUT"};
  return std::find(kEnds.begin(), kEnds.end(), state) != kEnds.end();
}

void check_sbatch_options(const std::vector<std::string>& options) {
  constexpr std::array<std::string_view, 12> kOurs{
      "--array", "--job-name",  "--chdir",    "--output", "--error", "--wrap",
      "--wait",  "--test-only", "--clusters", "--help",   "--usage", "--quiet"};
  for (const std::string& option : options) {
    const std::string name = option.substr(0, option.find('='));
    if (!name.starts_with("--") || name.size() == 2 || name.find(' ') != std::string::npos)
      throw InputError({"--sbatch"}, fmt::format("\"{}\" is not one long option of sbatch; write "
                                                 "each as in --sbatch=--time=30",
                                                 option));
    // sbatch takes any start of a name for the whole.
    if (std::any_of(kOurs.begin(), kOurs.end(),
                    [&](std::string_view ours) { return ours.starts_with(name); }))
      throw InputError({"--sbatch"},
                       name + " cannot be given, since Merit names, starts and follows the tasks");
  }
}

std::string submit(const JobArray& array) {
  Arguments command{"sbatch", "--parsable"};
  if (array.cores_each > 0) command.push_back(fmt::format("--cpus-per-task={}", array.cores_each));
  command.insert(command.end(), array.options.begin(), array.options.end());
  command.insert(command.end(),
                 {"--job-name=" + array.name, fmt::format("--array=0-{}", array.tasks - 1),
                  "--chdir=" + array.script.parent_path().string(),
                  "--output=" + log_pattern(array.script.parent_path()), array.script.string()});
  const Outcome outcome = ask_slurm(command);
  if (outcome.status != 0) {
    const bool is_too_large = outcome.errors.find("job array") != std::string::npos;
    throw InputError(
        {"--slurm"},
        fmt::format("the job was refused: {}{}", trimmed(outcome.errors),
                    is_too_large ? "; are the tasks more than the cluster's MaxArraySize?" : ""));
  }
  // A site's own plug-ins may print lines before it.
  const std::string_view output = trimmed(outcome.output);
  const std::string_view line = output.substr(output.rfind('\n') + 1);
  return std::string(line.substr(0, line.find(';')));
}

std::optional<std::vector<QueuedTask>> tasks_named(const std::string& name, std::string& trouble) {
  const Outcome outcome =
      ask_slurm({"squeue", "--noheader", "--all", "--array", "--states=all", "--name=" + name,
                 fmt::format("--user={}", getuid()), "--format=%F %K %T %r"});
  if (outcome.status != 0) {
    trouble = trimmed(outcome.errors);
    return std::nullopt;
  }
  std::vector<QueuedTask> tasks;
  std::istringstream lines(outcome.output);
  for (QueuedTask task; lines >> task.job >> task.index >> task.state;) {
    std::getline(lines, task.reason);
    task.reason = std::string(trimmed(task.reason));
    tasks.push_back(task);
  }
  return tasks;
}

}  // namespace merit
