#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "coordinator/batch/fields.hpp"
#include "coordinator/view/progress.hpp"

namespace merit {

/// Items of work, numbered from 0, that need nothing of each other.
struct Batch {
  std::string name;  ///< of its items, as one word: "runs"
  std::size_t size = 0;
  /// Stands for all that decides an item's fields, so that they are never taken for another's.
  std::function<std::uint64_t(std::size_t)> key_of;
  /// Called on any thread or host. Gives nothing if it was interrupted.
  std::function<std::optional<Fields>(std::size_t)> work;
  /// Called where the user is, once for each item, one at a time and in any order.
  std::function<void(std::size_t, const Fields&)> take;
  /// Optional: whether the work with this key only looks something up.
  std::function<bool(std::uint64_t)> is_at_hand;
  bool has_threaded_items = false;  ///< so a process works on one at a time
};

/// Where a command's batches run.
struct BatchOptions {
  unsigned jobs = 0;         ///< threads on this host, or in each task; 0 for one a core
  unsigned slurm_tasks = 0;  ///< 0 for this host
  std::vector<std::string> sbatch_options;
  std::vector<std::string> command_line;  ///< without the program; each task runs it again
  std::string task_list;                  ///< only in such a task: the file that says what to do

  [[nodiscard]] bool is_task() const { return !task_list.empty(); }
  /// The threads that this process may use; 0 for one a core.
  [[nodiscard]] unsigned threads() const;
};

/// Runs the batches of one command, in their order.
class BatchRunner {
 public:
  BatchRunner() = default;
  BatchRunner(const BatchRunner&) = delete;
  BatchRunner& operator=(const BatchRunner&) = delete;
  virtual ~BatchRunner() = default;

  /// Returns whether every item has been taken. If not, the command must go no further.
  virtual bool run(const Batch& batch, Progress& progress) = 0;
  /// Call once the command's files are written.
  virtual void clean_up() {}
};

/// With Slurm, the tasks hand over their work in a folder within `out`.
std::unique_ptr<BatchRunner> runner_for(const BatchOptions& options,
                                        const std::filesystem::path& out);

}  // namespace merit
