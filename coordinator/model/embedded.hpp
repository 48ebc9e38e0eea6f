#pragma once

#include <optional>
#include <span>
#include <string_view>

// Files that the build compiles into `merit`; see cmake/embed.cmake.
namespace merit {

struct EmbeddedFile {
  std::string_view name;
  std::string_view content;
};

std::span<const EmbeddedFile> example_files();
std::span<const EmbeddedFile> page_files();
std::span<const EmbeddedFile> deploy_files();

inline std::optional<std::string_view> find_file(std::span<const EmbeddedFile> files,
                                                 std::string_view name) {
  for (const EmbeddedFile& file : files) {
    if (file.name == name) return file.content;
  }
  return std::nullopt;
}

}  // namespace merit
