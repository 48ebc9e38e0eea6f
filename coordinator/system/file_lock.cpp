#include "coordinator/system/file_lock.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <system_error>

#include "coordinator/system/files.hpp"
#include "coordinator/system/interrupt.hpp"

namespace merit {

std::optional<FileLock> FileLock::take(const std::filesystem::path& path,
                                       std::chrono::duration<double> patience) {
  Descriptor file(open(path.c_str(), O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0666),
                  "cannot write " + path.string());
  give_to_folders_owner(path);
  const auto is_ours = [&] {
    struct flock whole {
      .l_type = F_WRLCK
    };
    if (fcntl(file.number(), F_OFD_SETLK, &whole) == 0) return true;
    if (errno == EAGAIN || errno == EACCES) return false;
    throw std::system_error(errno, std::generic_category(), "cannot lock " + path.string());
  };
  if (!wait_until(is_ours, patience, std::chrono::milliseconds(2))) return std::nullopt;
  return FileLock(std::move(file));
}

bool FileLock::is_held(const std::filesystem::path& path) {
  const int number = open(path.c_str(), O_RDONLY | O_NOFOLLOW | O_CLOEXEC);
  if (number < 0) return false;
  const Descriptor file(number, "");
  struct flock whole {
    .l_type = F_WRLCK
  };
  return fcntl(number, F_OFD_GETLK, &whole) == 0 && whole.l_type != F_UNLCK;
}

}  // namespace merit
