#include "coordinator/deployment/locks.hpp"

#include <fmt/core.h>
#include <sys/stat.h>

#include "coordinator/system/interrupt.hpp"

namespace merit {
namespace {

std::filesystem::path lock_path(const std::filesystem::path& folder, std::string_view name) {
  return record_folder(folder) / fmt::format("{}.lock", name);
}

std::optional<FileLock> take_lock(const std::filesystem::path& folder, std::string_view name,
                                  std::chrono::duration<double> patience) {
  // A folder of the first release has none. Any failure shows when the lock is opened.
  mkdir(record_folder(folder).c_str(), S_IRWXU);
  return FileLock::take(lock_path(folder, name), patience);
}

}  // namespace

std::filesystem::path record_folder(const std::filesystem::path& folder) {
  return folder / "record";
}

FileLock lock_files(const std::filesystem::path& folder) {
  const CleaningUp whatever_came_before;
  if (auto lock = take_lock(folder, "files", std::chrono::seconds(20))) return std::move(*lock);
  throw std::runtime_error("another `merit` holds " + lock_path(folder, "files").string() +
                           " and does not go on; resume or end it");
}

std::optional<FileLock> try_turn(const std::filesystem::path& folder,
                                 std::chrono::duration<double> patience) {
  return take_lock(folder, "turn", patience);
}

FileLock take_turn(const std::filesystem::path& folder) {
  constexpr std::chrono::seconds kPatience{300};
  if (auto lock = try_turn(folder, std::chrono::seconds(3))) return std::move(*lock);
  if (!is_interrupted()) fmt::print(stderr, "waiting for another command on this deployment\n");
  if (auto lock = try_turn(folder, kPatience)) return std::move(*lock);
  if (is_interrupted()) throw std::runtime_error("interrupted before anything was done");
  throw std::runtime_error(fmt::format(
      "another command has been at work on this deployment for {} s; wait for it, or end it",
      kPatience.count()));
}

std::optional<FileLock> try_claim(const std::filesystem::path& folder, std::string_view name) {
  return take_lock(folder, name, {});
}

bool is_claimed(const std::filesystem::path& folder, std::string_view name) {
  return FileLock::is_held(lock_path(folder, name));
}

}  // namespace merit
