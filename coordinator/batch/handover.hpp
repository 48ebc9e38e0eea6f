#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <unordered_map>
#include <vector>

// The files through which a command and its Slurm tasks talk. No two processes write to one file,
// which network file systems would garble.
namespace merit {

/// What the tasks of one job array are to do: task t takes every `tasks`-th item, from the t-th.
struct TaskList {
  std::string batch;
  std::size_t tasks = 1;
  std::vector<std::size_t> items;

  static TaskList read(const std::filesystem::path& path);
  void write(const std::filesystem::path& path) const;
};

/// The start of the names of a task's log and journal.
std::string task_stem(const std::string& job, const std::string& index);

/// All that any task has finished, by key. Work that was done twice is there once.
std::unordered_map<std::uint64_t, std::string> finished_work(const std::filesystem::path& folder);
/// How many items the tasks of one job have finished.
std::size_t count_finished(const std::filesystem::path& folder, const std::string& job);

}  // namespace merit
