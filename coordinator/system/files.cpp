#include "coordinator/system/files.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <system_error>
#include <tuple>

#include "agent/config/input_error.hpp"
#include "agent/config/text_file.hpp"
#include "agent/model/unit_key.hpp"
#include "coordinator/system/descriptor.hpp"

namespace merit {

void write_file(const std::filesystem::path& path, std::string_view content, Access access,
                Sync sync) {
  const std::filesystem::path draft = fmt::format("{}.{}.part", path.string(), getpid());
  std::error_code ignored;
  std::filesystem::remove(draft, ignored);
  try {
    const mode_t mode = access == Access::shared ? 0666 : 0600;
    const Descriptor file(open(draft.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode),
                          "open");
    file.write(content);
    if (sync == Sync::to_disk && fdatasync(file.number()) != 0)
      throw std::system_error(errno, std::generic_category());
    std::filesystem::rename(draft, path);
  } catch (const std::system_error& error) {
    std::filesystem::remove(draft, ignored);
    throw std::system_error(error.code(), "cannot write " + path.string());
  }
}

std::optional<std::string> content_if_any(const std::filesystem::path& path) {
  const int number = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (number < 0 && errno == ENOENT) return std::nullopt;
  return Descriptor(number, "cannot read " + path.string()).content();
}

void give_to_folders_owner(const std::filesystem::path& path) {
  struct stat folder {};
  if (geteuid() != 0 || stat(path.parent_path().c_str(), &folder) != 0) return;
  // Where root may not, as on NFS, the file is not root's either.
  std::ignore = lchown(path.c_str(), folder.st_uid, folder.st_gid);
}

void prepare_folder(const std::filesystem::path& path) {
  std::error_code error;
  std::filesystem::create_directories(path, error);
  if (!error && ::access(path.c_str(), W_OK | X_OK) != 0)
    error.assign(errno, std::generic_category());
  if (error) throw InputError({path.string()}, "cannot write to this folder: " + error.message());
}

TemporaryFolder::TemporaryFolder() {
  std::string pattern = (std::filesystem::temp_directory_path() / "merit-XXXXXX").string();
  if (mkdtemp(pattern.data()) == nullptr)
    throw std::system_error(errno, std::generic_category(), "cannot make " + pattern);
  path_ = pattern;
}

TemporaryFolder::~TemporaryFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

std::string unit_file_name(std::string_view id) {
  constexpr std::size_t kLongestKept = 24;
  std::string kept;
  for (const char letter : lower_case(id.substr(0, kLongestKept))) {
    if ((letter >= 'a' && letter <= 'z') || (letter >= '0' && letter <= '9')) {
      kept += letter;
    } else if (!kept.empty() && kept.back() != '-') {
      kept += '-';
    }
  }
  if (!kept.empty() && kept.back() == '-') kept.pop_back();
  return kept == id ? "unit-" + kept : fmt::format("unit-{}--{:016x}", kept, stable_hash(id));
}

}  // namespace merit
