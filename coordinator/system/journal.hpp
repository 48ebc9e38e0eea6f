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
  using Lines = std::unordered_map<std::uint64_t, std::string>;

  explicit Journal(const std::filesystem::path& path);
  static Lines lines_in(const std::string& content);

  /// Only among the lines that were there at the start.
  [[nodiscard]] std::optional<std::string> find(std::uint64_t key) const;
  void append(std::uint64_t key, const std::string& text);

 private:
  Descriptor file_;
  Lines earlier_;
};

}  // namespace merit
