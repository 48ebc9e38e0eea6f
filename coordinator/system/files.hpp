#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace merit {

enum class Access : bool { shared, owner_only };

/// Replaces the file in one step, so that a reader or a crash never meets half of it.
void write_file(const std::filesystem::path& path, std::string_view content,
                Access access = Access::shared);

/// Makes the folder if need be. Throws an InputError if it cannot be written to.
void prepare_folder(const std::filesystem::path& path);

/// A new folder for this user alone, removed with all in it on destruction.
class TemporaryFolder {
 public:
  TemporaryFolder();
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder();

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
};

/// A name for a unit's files, hosts and services: "unit-7" for the id 7. An id with anything but
/// lower-case letters, digits and inner hyphens gets a hash as well, so that none collide.
std::string unit_file_name(std::string_view id);

}  // namespace merit
