#include "coordinator/batch/task_runner.hpp"

#include <cstdlib>
#include <mutex>

#include "agent/config/input_error.hpp"
#include "coordinator/batch/handover.hpp"
#include "coordinator/system/interrupt.hpp"
#include "coordinator/system/journal.hpp"
#include "coordinator/system/parallel.hpp"

namespace merit {
namespace {

constexpr const char* kInputsChanged =
    "the command's input files have changed since the job was submitted";

std::string from_slurm(const char* name, const char* otherwise = nullptr) {
  const char* value = std::getenv(name);
  if (value == nullptr && otherwise == nullptr)
    throw InputError({name}, "is not set, so this is no task of a Slurm job array");
  return value != nullptr ? value : otherwise;
}

class TaskRunner final : public BatchRunner {
 public:
  explicit TaskRunner(const BatchOptions& options)
      : list_(TaskList::read(options.task_list)),
        folder_(std::filesystem::path(options.task_list).parent_path()),
        index_(from_slurm("SLURM_ARRAY_TASK_ID")) {}

  bool run(const Batch& batch, Progress& /*progress*/) override {
    if (batch.name == list_.batch) {
      work_on(batch);
      return false;
    }
    const auto finished = finished_work(folder_);
    for (std::size_t item = 0; item < batch.size; ++item) {
      const auto found = finished.find(batch.key_of(item));
      if (found == finished.end()) throw std::runtime_error(kInputsChanged);
      batch.take(item, fields_in(found->second));
    }
    return true;
  }

 private:
  void work_on(const Batch& batch) const {
    std::vector<std::size_t> items;
    for (std::size_t place = std::stoul(index_); place < list_.items.size(); place += list_.tasks) {
      if (list_.items[place] >= batch.size) throw std::runtime_error(kInputsChanged);
      items.push_back(list_.items[place]);
    }
    Journal journal(folder_ / (task_stem(from_slurm("SLURM_ARRAY_JOB_ID"), index_) + ".journal"));
    std::mutex mutex;
    const unsigned threads = batch.has_threaded_items ? 1 : cores_of_task();
    in_parallel(items.size(), threads, [&](std::size_t place) {
      const std::uint64_t key = batch.key_of(items[place]);
      // Slurm may have requeued this task.
      if (journal.find(key)) return;
      const std::optional<Fields> fields = batch.work(items[place]);
      // The signal that ends a task also ends a law's own process, which is no fault of the law.
      if (!fields || is_interrupted()) return;
      if (batch.key_of(items[place]) != key) throw std::runtime_error(kInputsChanged);
      const std::scoped_lock lock(mutex);
      journal.append(key, word_of(*fields));
    });
  }

  TaskList list_;
  std::filesystem::path folder_;
  std::string index_;
};

}  // namespace

unsigned cores_of_task() {
  return static_cast<unsigned>(std::stoul(from_slurm("SLURM_CPUS_PER_TASK", "1")));
}

std::unique_ptr<BatchRunner> task_runner(const BatchOptions& options) {
  return std::make_unique<TaskRunner>(options);
}

}  // namespace merit
