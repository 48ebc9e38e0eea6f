#pragma once

#include <chrono>
#include <filesystem>
#include <optional>

#include "coordinator/system/descriptor.hpp"

namespace merit {

/// Excludes other processes and threads. The kernel releases it however its holder ends.
class FileLock {
 public:
  /// Nothing if it is still held after `patience`, or an interrupt comes. Throws if the file
  /// cannot be made.
  static std::optional<FileLock> take(const std::filesystem::path& path,
                                      std::chrono::duration<double> patience);
  /// Asks without getting in anybody's way.
  static bool is_held(const std::filesystem::path& path);

 private:
  explicit FileLock(Descriptor file) : file_(std::move(file)) {}

  Descriptor file_;
};

}  // namespace merit
