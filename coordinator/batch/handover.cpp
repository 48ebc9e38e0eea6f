#include "coordinator/batch/handover.hpp"

#include <fmt/core.h>

#include <sstream>

#include "agent/config/input_error.hpp"
#include "coordinator/system/files.hpp"
#include "coordinator/system/journal.hpp"

namespace merit {
namespace {

constexpr std::string_view kTaskListFormat = "format 1";

Journal::Lines journal_lines(const std::filesystem::path& folder, const std::string& prefix) {
  Journal::Lines lines;
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    const std::string name = entry.path().filename().string();
    if (name.starts_with(prefix) && name.ends_with(".journal"))
      lines.merge(Journal::lines_in(content_if_any(entry.path()).value_or("")));
  }
  return lines;
}

}  // namespace

TaskList TaskList::read(const std::filesystem::path& path) {
  std::istringstream text(content_if_any(path).value_or(""));
  std::string format;
  TaskList list;
  if (!std::getline(text, format) || format != kTaskListFormat ||
      !(text >> list.batch >> list.tasks) || list.tasks == 0)
    throw InputError({path.string()}, "this is no list of tasks that this Merit can read");
  for (std::size_t item = 0; text >> item;) list.items.push_back(item);
  return list;
}

void TaskList::write(const std::filesystem::path& path) const {
  std::string text = fmt::format("{}\n{} {}\n", kTaskListFormat, batch, tasks);
  for (const std::size_t item : items) text += fmt::format("{}\n", item);
  write_file(path, text, Access::shared, Sync::to_disk);
}

std::string task_stem(const std::string& job, const std::string& index) {
  return fmt::format("task-{}-{}", job, index);
}

std::unordered_map<std::uint64_t, std::string> finished_work(const std::filesystem::path& folder) {
  return journal_lines(folder, "task-");
}

std::size_t count_finished(const std::filesystem::path& folder, const std::string& job) {
  return journal_lines(folder, task_stem(job, "")).size();
}

}  // namespace merit
