#include "coordinator/deployment/bundle.hpp"

#include <fmt/core.h>

#include <sstream>

#include "coordinator/model/embedded.hpp"
#include "coordinator/system/files.hpp"
#include "coordinator/system/process.hpp"

namespace merit {
namespace {

namespace fs = std::filesystem;

constexpr std::chrono::seconds kPatience{60};
constexpr auto kRunnable = static_cast<fs::perms>(0755);

constexpr std::string_view kWrapper = R"(#!/bin/sh
here=${{0%/*}}
exec "$here/lib/{loader}" --library-path "$here/lib" "$here/lib/{program}" "$@"
)";

void copy_runnable(const fs::path& file, const fs::path& folder) {
  fs::copy_file(file, folder / file.filename(), fs::copy_options::skip_existing);
  fs::permissions(folder / file.filename(), kRunnable);
}

}  // namespace

std::string_view deploy_file(std::string_view name) {
  return find_file(deploy_files(), name).value_or("");
}

void make_bundle(const fs::path& folder, const std::vector<std::string>& programs) {
  const fs::path libraries = folder / "lib";
  prepare_folder(libraries);
  for (const fs::path& made : {folder, libraries}) fs::permissions(made, kRunnable);
  for (const std::string& program : programs) {
    copy_runnable(sibling_program(program), libraries);
    std::string loader;
    std::istringstream lines(output_of({"ldd", sibling_program(program)}, "", kPatience));
    for (std::string line; std::getline(lines, line);) {
      const std::size_t start = line.find('/');
      if (start == std::string::npos) continue;
      const fs::path library = line.substr(start, line.rfind(" (0x") - start);
      copy_runnable(library, libraries);
      if (line.find("=>") == std::string::npos) loader = library.filename();
    }
    write_file(folder / program,
               fmt::format(kWrapper, fmt::arg("loader", loader), fmt::arg("program", program)));
    fs::permissions(folder / program, kRunnable);
  }
}

std::string archive_of(const fs::path& folder, const std::vector<std::string>& members) {
  Arguments command{"tar", "-C", folder, "-c", "--owner=0", "--group=0", "--"};
  command.insert(command.end(), members.begin(), members.end());
  return output_of(command, "", kPatience);
}

}  // namespace merit
