#include "coordinator/site/bundle.hpp"

#include <fmt/core.h>

#include <sstream>

#include "agent/config/text_file.hpp"
#include "agent/model/unit_key.hpp"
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

/// Returns the file's content.
std::string copy_runnable(const fs::path& file, const fs::path& copy) {
  fs::copy_file(file, copy, fs::copy_options::skip_existing);
  fs::permissions(copy, kRunnable);
  return content_if_any(copy).value_or("");
}

}  // namespace

std::string_view deploy_file(std::string_view name) {
  return find_file(deploy_files(), name).value_or("");
}

std::map<std::string, fs::path> libraries_in(const std::string& listing) {
  std::map<std::string, fs::path> libraries;
  std::istringstream lines(listing);
  for (std::string line; std::getline(lines, line);) {
    // A line is "NAME => PATH (ADDRESS)" or "PATH (ADDRESS)", and NAME may be a path itself.
    line = trimmed(line.substr(0, line.rfind(" (0x")));
    const std::size_t arrow = line.find(" => ");
    const fs::path name = line.substr(0, arrow);
    const fs::path path = arrow == std::string::npos ? line : line.substr(arrow + 4);
    if (path == "not found") throw std::runtime_error("this host lacks " + name.string());
    // What has no path is the kernel's.
    if (path.has_parent_path()) libraries[name.filename()] = path;
  }
  return libraries;
}

std::string make_bundle(const fs::path& folder, const std::vector<std::string>& programs,
                        const LawChoice* law) {
  const fs::path libraries = folder / "lib";
  prepare_folder(libraries);
  for (const fs::path& made : {folder, libraries}) fs::permissions(made, kRunnable);
  std::uint64_t hash = 0;
  for (const std::string& program : programs) {
    auto files = libraries_in(output_of({"ldd", sibling_program(program)}, "", kPatience));
    files[program] = sibling_program(program);
    std::string loader;
    for (const auto& [name, path] : files) {
      hash += stable_hash(copy_runnable(path, libraries / name));
      if (name.starts_with("ld-") || name.starts_with("ld64.") || name.starts_with("ld."))
        loader = name;
    }
    if (loader.empty()) throw std::runtime_error("ldd names no loader for " + program);
    write_file(folder / program,
               fmt::format(kWrapper, fmt::arg("loader", loader), fmt::arg("program", program)));
    fs::permissions(folder / program, kRunnable);
  }
  if (law != nullptr && law->file && !law->file->is_python()) {
    // A file that is no library lists nothing, and the agents' own check then says why.
    const Outcome listed = run_program({"ldd", fs::absolute(law->file->path)}, "", kPatience);
    for (const auto& [name, path] : libraries_in(listed.output))
      hash += stable_hash(copy_runnable(path, libraries / name));
  }
  return fmt::format("bundle-{:016x}", hash);
}

std::string archive_of(const fs::path& folder, const std::vector<std::string>& members) {
  Arguments command{"tar", "-C", folder, "-c", "--owner=0", "--group=0", "--"};
  command.insert(command.end(), members.begin(), members.end());
  return output_of(command, "", kPatience);
}

}  // namespace merit
