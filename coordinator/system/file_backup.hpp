#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>

namespace merit {

/// Files as they were before a change that may have to be taken back.
class FileBackup {
 public:
  /// A folder counts as something that was not there.
  void keep(const std::filesystem::path& path);
  /// Removes what was not there, and writes the rest again.
  void restore() const;

 private:
  struct Kept {
    std::optional<std::string> content;
    bool is_private = false;
    unsigned user = 0;
    unsigned group = 0;
  };

  std::map<std::filesystem::path, Kept> kept_;
};

}  // namespace merit
