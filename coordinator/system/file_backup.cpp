#include "coordinator/system/file_backup.hpp"

#include <sys/stat.h>
#include <unistd.h>

#include <tuple>

#include "coordinator/system/files.hpp"

namespace merit {

void FileBackup::keep(const std::filesystem::path& path) {
  struct stat status {};
  const bool is_file = stat(path.c_str(), &status) == 0 && S_ISREG(status.st_mode);
  kept_.try_emplace(path, Kept{is_file ? content_if_any(path) : std::nullopt,
                               (status.st_mode & S_IRWXO) == 0, status.st_uid, status.st_gid});
}

void FileBackup::restore() const {
  for (const auto& [path, kept] : kept_) {
    // One unit of several new ones has its file changed for the next, and its folder removed.
    if (!std::filesystem::exists(path.parent_path())) continue;
    if (!kept.content) {
      std::filesystem::remove_all(path);
    } else if (content_if_any(path) != kept.content) {
      write_file(path, *kept.content, kept.is_private ? Access::owner_only : Access::shared);
      std::ignore = chown(path.c_str(), kept.user, kept.group);
    }
  }
}

}  // namespace merit
