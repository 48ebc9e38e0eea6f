#include "coordinator/batch/array_runner.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <numeric>

#include "agent/config/input_error.hpp"
#include "agent/config/text_file.hpp"
#include "agent/model/unit_key.hpp"
#include "coordinator/batch/handover.hpp"
#include "coordinator/batch/slurm.hpp"
#include "coordinator/system/file_lock.hpp"
#include "coordinator/system/files.hpp"
#include "coordinator/system/interrupt.hpp"
#include "coordinator/system/parallel.hpp"
#include "coordinator/system/process.hpp"
#include "coordinator/system/shell_word.hpp"

namespace merit {
namespace {

constexpr std::size_t kMostItemsInArray = 1'000'000;
constexpr unsigned kMostFruitlessJobs = 2;
// A cluster's controller serves many users, so a long job is asked after less and less often.
constexpr std::chrono::milliseconds kFirstPause{250};
constexpr std::chrono::milliseconds kLongestPause{30'000};

FileLock lock_on(const std::filesystem::path& folder) {
  prepare_folder(folder);
  auto lock = FileLock::take(folder / "lock", {});
  if (!lock)
    throw InputError({folder.parent_path().string()},
                     "another command with --slurm is at work in this folder");
  return std::move(*lock);
}

/// As in "2 RUNNING, 6 PENDING (Priority)".
std::string census_of(const std::vector<QueuedTask>& tasks) {
  std::map<std::string, std::size_t> counts;
  for (const QueuedTask& task : tasks) {
    const bool has_reason = task.state == "PENDING" && task.reason != "None";
    ++counts[has_reason ? fmt::format("{} ({})", task.state, task.reason) : task.state];
  }
  std::string text;
  for (const auto& [state, count] : counts)
    text += fmt::format("{}{} {}", text.empty() ? "" : ", ", count, state);
  return text;
}

class ArrayRunner final : public BatchRunner {
 public:
  ArrayRunner(BatchOptions options, const std::filesystem::path& out)
      : options_(std::move(options)),
        is_out_new_(!std::filesystem::exists(out)),
        folder_(std::filesystem::weakly_canonical(std::filesystem::absolute(out)) / "merit-tasks"),
        // By this name the same command finds the tasks that an interrupted one has left running.
        job_name_(fmt::format("merit-{:08x}", stable_hash(folder_.string()) >> 32U)) {
    check_sbatch_options(options_.sbatch_options);
  }

  bool run(const Batch& batch, Progress& progress) override {
    if (batch.size == 0) return true;
    if (batch.size > kMostItemsInArray)
      throw InputError({"--slurm"}, fmt::format("one command takes at most {} {}",
                                                kMostItemsInArray, batch.name));
    if (!lock_) {
      std::string trouble;
      if (!tasks_named(job_name_, trouble))
        throw std::runtime_error("Slurm does not answer: " + trouble);
      lock_ = lock_on(folder_);
    }
    keys_.resize(batch.size);
    in_parallel(batch.size, 0, [&](std::size_t item) { keys_[item] = batch.key_of(item); });
    missing_.resize(batch.size);
    std::iota(missing_.begin(), missing_.end(), 0);
    if (is_interrupted()) return false;
    take_finished(batch);
    if (!await_tasks(batch, "", progress)) return false;
    take_finished(batch);

    for (unsigned fruitless = 0; !missing_.empty();) {
      const std::size_t before = missing_.size();
      const std::string job = submit_missing(batch, progress);
      const bool has_ended = await_tasks(batch, job, progress);
      take_finished(batch);
      if (!has_ended) return false;
      if (missing_.empty()) break;
      if (batch.key_of(missing_.front()) != keys_[missing_.front()])
        throw InputError({"--slurm"},
                         "the scenario, a file that it names or the law has changed since the "
                         "command began. Run it again: what is done and still applies is kept");
      progress.say(fmt::format("merit: job {} ended without {} of its {}: {}", job, missing_.size(),
                               batch.name, last_words(job)));
      fruitless = missing_.size() == before ? fruitless + 1 : 0;
      if (fruitless == kMostFruitlessJobs)
        throw std::runtime_error(fmt::format(
            "{} jobs in a row finished nothing. Their logs are in {}. What is done is kept, so "
            "the same command resumes, also with other --sbatch options",
            fruitless, folder_.string()));
      // An item that no task survives must not keep those behind it waiting.
      std::reverse(missing_.begin(), missing_.end());
    }
    return true;
  }

  void clean_up() override {
    lock_.reset();
    std::error_code ignored;
    std::filesystem::remove_all(folder_, ignored);
    // This leaves a folder with anything in it alone.
    if (is_out_new_) std::filesystem::remove(folder_.parent_path(), ignored);
  }

 private:
  void take_finished(const Batch& batch) {
    const auto finished = finished_work(folder_);
    std::erase_if(missing_, [&](std::size_t item) {
      std::optional<Fields> fields;
      if (batch.is_at_hand && batch.is_at_hand(keys_[item])) {
        fields = batch.work(item);
      } else if (const auto found = finished.find(keys_[item]); found != finished.end()) {
        fields = fields_in(found->second);
      }
      if (fields) batch.take(item, *fields);
      return fields.has_value();
    });
  }

  std::string submit_missing(const Batch& batch, Progress& progress) {
    const TaskList list{batch.name, std::min<std::size_t>(options_.slurm_tasks, missing_.size()),
                        missing_};
    list.write(folder_ / "items");
    const Arguments& words = options_.command_line;
    std::string line =
        fmt::format("exec {} {} --slurm-task {}", shell_word(sibling_program("merit").string()),
                    words.front(), shell_word((folder_ / "items").string()));
    for (auto word = words.begin() + 1; word != words.end(); ++word)
      line += ' ' + shell_word(*word);
    write_file(folder_ / "task.sh",
               fmt::format("#!/bin/sh\ncd {} || exit\n{}\n",
                           shell_word(std::filesystem::current_path().string()), line));
    std::string job;
    try {
      job = submit(
          {job_name_, list.tasks, options_.jobs, options_.sbatch_options, folder_ / "task.sh"});
    } catch (const InputError&) {
      if (finished_work(folder_).empty()) clean_up();
      throw;
    }
    progress.say(fmt::format("Slurm job {}: {} {} in {} task{}", job, missing_.size(), batch.name,
                             list.tasks, list.tasks == 1 ? "" : "s"));
    return job;
  }

  /// With no `job`, waits for any that an earlier command has left. False after an interrupt.
  bool await_tasks(const Batch& batch, std::string job, Progress& progress) {
    std::string told_trouble;
    for (auto pause = kFirstPause;; pause = std::min(pause + pause / 8, kLongestPause)) {
      std::string trouble;
      if (auto tasks = tasks_named(job_name_, trouble)) {
        const auto live =
            std::find_if_not(tasks->begin(), tasks->end(), std::mem_fn(&QueuedTask::has_ended));
        const bool have_ended = live == tasks->end();
        if (job.empty() && !have_ended) {
          job = live->job;
          progress.say(fmt::format(
              "Slurm job {0} is still at work here, so it is awaited. It keeps the options that it "
              "was given; after `scancel {0}` this command goes on with its own",
              job));
        }
        std::erase_if(*tasks, [&](const QueuedTask& task) { return task.job != job; });
        tasks_ = std::move(*tasks);
        if (have_ended) return true;
        progress.update([&] {
          const std::size_t done = batch.size - missing_.size() + count_finished(folder_, job);
          return fmt::format("{}; tasks: {}", Progress::bar(std::min(done, batch.size), batch.size),
                             census_of(tasks_));
        });
      } else if (std::exchange(told_trouble, trouble) != trouble) {
        progress.say("merit: Slurm does not answer, and is asked again: " + trouble);
      }
      wait_until([] { return false; }, pause, std::chrono::milliseconds(50));
      if (!is_interrupted()) continue;
      if (!job.empty())
        progress.say(fmt::format("merit: Slurm job {0} goes on; `scancel {0}` ends it", job));
      return false;
    }
  }

  /// How the job's tasks ended, with the last line in the log of the first that went wrong.
  [[nodiscard]] std::string last_words(const std::string& job) const {
    if (tasks_.empty()) return "Slurm no longer knows how its tasks ended";
    const auto failed = std::find_if(tasks_.begin(), tasks_.end(), [](const QueuedTask& task) {
      return task.state != "COMPLETED";
    });
    if (failed == tasks_.end())
      return "its tasks completed, so the nodes may see other files than this host does";
    const auto log = content_if_any(folder_ / (task_stem(job, failed->index) + ".log"));
    if (!log && failed->state == "FAILED")
      return census_of(tasks_) + "; there is no log, so the nodes may not share this folder";
    const std::string text(trimmed(log.value_or("")));
    return census_of(tasks_) + (text.empty() ? "" : "; " + text.substr(text.rfind('\n') + 1));
  }

  BatchOptions options_;
  bool is_out_new_;
  std::filesystem::path folder_;
  std::string job_name_;
  std::optional<FileLock> lock_;
  std::vector<std::uint64_t> keys_;   ///< by item
  std::vector<std::size_t> missing_;  ///< the items that have not been taken
  std::vector<QueuedTask> tasks_;     ///< of the job that was awaited, as last seen
};

}  // namespace

std::unique_ptr<BatchRunner> array_runner(const BatchOptions& options,
                                          const std::filesystem::path& out) {
  return std::make_unique<ArrayRunner>(options, out);
}

}  // namespace merit
