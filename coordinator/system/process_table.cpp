#include "coordinator/system/process_table.hpp"

#include <fmt/core.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <optional>

namespace merit {
namespace {

namespace fs = std::filesystem;

// Its own, ZeroMQ's two, the gatekeeper's, and a plant's.
constexpr std::size_t kThreadsOfAnAgent = 5;

std::vector<fs::path> process_folders() {
  std::vector<fs::path> folders;
  std::error_code error;
  for (fs::directory_iterator entry("/proc", error); entry != fs::directory_iterator();
       entry.increment(error)) {
    if (std::isdigit(entry->path().filename().c_str()[0]) != 0) folders.push_back(entry->path());
  }
  return folders;
}

std::size_t threads_of_this_user() {
  std::size_t threads = 0;
  for (const fs::path& folder : process_folders()) {
    // The folder has a link for each thread, beside its own two.
    struct stat status {};
    if (stat((folder / "task").c_str(), &status) == 0 && status.st_uid == getuid())
      threads += status.st_nlink - 2;
  }
  return threads;
}

std::optional<std::size_t> number_in(const fs::path& file) {
  std::size_t number = 0;
  return std::ifstream(file) >> number ? std::optional(number) : std::nullopt;
}

void require_threads(std::size_t agents, std::size_t used, std::size_t most,
                     std::string_view limit) {
  if (used + agents * kThreadsOfAnAgent <= most) return;
  throw std::runtime_error(
      fmt::format("{} agents need {} threads, but {} is {}, of which {} are in use", agents,
                  agents * kThreadsOfAnAgent, limit, most, used));
}

}  // namespace

void require_room_for_agents(std::size_t count) {
  if (count == 0) return;
  rlimit limit{};
  if (getuid() != 0 && getrlimit(RLIMIT_NPROC, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
    require_threads(count, threads_of_this_user(), limit.rlim_cur, "RLIMIT_NPROC (ulimit -u)");
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const bool is_version_1 = line.find(":pids:") != std::string::npos;
    if (!is_version_1 && !line.starts_with("0::")) continue;
    const fs::path mount = is_version_1 ? "/sys/fs/cgroup/pids" : "/sys/fs/cgroup";
    for (fs::path group = line.substr(line.find('/'));; group = group.parent_path()) {
      const fs::path folder = mount / group.relative_path();
      if (const auto most = number_in(folder / "pids.max")) {
        require_threads(count, number_in(folder / "pids.current").value_or(0), *most,
                        (folder / "pids.max").string() + " (systemd's TasksMax)");
      }
      if (!group.has_relative_path()) break;
    }
  }
}

std::vector<std::string> arguments_of_all_processes() {
  std::vector<std::string> arguments;
  for (const fs::path& folder : process_folders()) {
    std::ifstream file(folder / "cmdline");
    for (std::string argument; std::getline(file, argument, '\0');) arguments.push_back(argument);
  }
  return arguments;
}

}  // namespace merit
