#include "coordinator/batch/batch.hpp"

#include <mutex>

#include "coordinator/batch/array_runner.hpp"
#include "coordinator/batch/task_runner.hpp"
#include "coordinator/system/parallel.hpp"

namespace merit {
namespace {

class ThreadRunner final : public BatchRunner {
 public:
  explicit ThreadRunner(unsigned jobs) : jobs_(jobs) {}

  bool run(const Batch& batch, Progress& progress) override {
    std::mutex mutex;
    std::size_t done = 0;
    in_parallel(batch.size, batch.has_threaded_items ? 1 : jobs_, [&](std::size_t item) {
      const std::optional<Fields> fields = batch.work(item);
      if (!fields) return;
      const std::scoped_lock lock(mutex);
      batch.take(item, *fields);
      ++done;
      progress.update([&] { return Progress::bar(done, batch.size); });
    });
    return done == batch.size;
  }

 private:
  unsigned jobs_;
};

}  // namespace

unsigned BatchOptions::threads() const {
  return is_task() ? cores_of_task() : jobs;
}

std::unique_ptr<BatchRunner> runner_for(const BatchOptions& options,
                                        const std::filesystem::path& out) {
  if (options.is_task()) return task_runner(options);
  if (options.slurm_tasks > 0) return array_runner(options, out);
  return std::make_unique<ThreadRunner>(options.jobs);
}

}  // namespace merit
