#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <unordered_map>

#include "coordinator/system/descriptor.hpp"

namespace merit {

/// Lines of text by key, in a file that only grows, so that work survives any interruption.
/// Each line is "key checksum text"; one that was cut short is ignored.
class Journal {
 public:
  explicit Journal(const std::filesystem::path& path);

  /// Only among the lines that were there at the start.
  [[nodiscard]] std::optional<std::string> find(std::uint64_t key) const;
  void append(std::uint64_t key, const std::string& text);

 private:
  Descriptor file_;
  std::unordered_map<std::uint64_t, std::string> earlier_;
};

}  // namespace merit
