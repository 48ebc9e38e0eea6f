#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

namespace merit {

enum class Access : bool { shared, owner_only };
/// Whether a file must also outlast a power cut, which takes a disk some milliseconds.
enum class Sync : bool { later, to_disk };

/// Replaces the file in one step, so that a reader or a crash never meets half of it.
void write_file(const std::filesystem::path& path, std::string_view content,
                Access access = Access::shared, Sync sync = Sync::later);

/// Its bytes, or nothing if it does not exist.
std::optional<std::string> content_if_any(const std::filesystem::path& path);

/// What root writes into another user's folder must stay of use to that user.
void give_to_folders_owner(const std::filesystem::path& path);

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
