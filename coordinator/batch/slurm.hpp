#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

// All that Merit asks of Slurm, which is sbatch and squeue.
namespace merit {

struct JobArray {
  std::string name;
  std::size_t tasks = 0;
  unsigned cores_each = 0;  ///< 0 leaves it to `options`
  std::vector<std::string> options;
  std::filesystem::path script;  ///< the tasks start in its folder, and their logs go there
};

struct QueuedTask {
  std::string job;
  std::string index;
  std::string state;   ///< as squeue has it
  std::string reason;  ///< why it is pending

  [[nodiscard]] bool has_ended() const;
};

/// Throws an InputError if an option is none, or is one that Merit must set itself.
void check_sbatch_options(const std::vector<std::string>& options);

/// Returns the job's id. Throws an InputError with Slurm's words if that refuses it.
std::string submit(const JobArray& array);

/// This user's tasks with that name, among them those that have ended lately. If Slurm does not
/// answer there is no list, and `trouble` says why.
std::optional<std::vector<QueuedTask>> tasks_named(const std::string& name, std::string& trouble);

}  // namespace merit
