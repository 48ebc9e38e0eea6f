#pragma once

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

}  // namespace merit
