#include "coordinator/deployment/lent_python.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>
#include <sstream>

#include "agent/loader/python_process.hpp"
#include "coordinator/system/process.hpp"

namespace merit {
namespace {

namespace fs = std::filesystem;

constexpr const char* kWhereIsPython =
    "import sys; print(sys.executable, sys.prefix, sys.base_prefix, *filter(None, sys.path), "
    "sep='\\n')";

bool is_inside(const fs::path& path, const fs::path& folder) {
  return (path / "").string().starts_with((folder / "").string());
}

}  // namespace

LentPython lend_python(const fs::path& private_folder) {
  std::istringstream lines;
  try {
    lines.str(output_of({python_program(), "-c", kWhereIsPython}, "", std::chrono::seconds(60)));
  } catch (const std::runtime_error& error) {
    throw std::runtime_error(
        fmt::format("the law needs Python, but the base image has none, and nor has this host: {}",
                    error.what()));
  }
  LentPython lent;
  std::getline(lines, lent.environment["MERIT_PYTHON"]);
  // Not all of /usr, since Docker puts its init into /usr/sbin.
  std::set<fs::path> paths{"/usr/bin",   "/usr/lib",          "/usr/lib64",
                           "/usr/local", "/etc/alternatives", "/etc/ld.so.cache"};
  std::string& search_path = lent.environment["PYTHONPATH"];
  std::string line;
  for (int prefixes = 2; std::getline(lines, line); --prefixes) {
    if (line != "/usr") paths.insert(line);
    if (prefixes <= 0) search_path += (search_path.empty() ? "" : ":") + line;
  }
  for (const fs::path& path : paths) {
    std::error_code ignored;
    const auto holds_it = [&](const std::string& folder) { return is_inside(path, folder); };
    if (fs::exists(path, ignored) && !is_inside(private_folder, fs::canonical(path)) &&
        std::none_of(lent.paths.begin(), lent.paths.end(), holds_it))
      lent.paths.push_back(path);
  }
  return lent;
}

}  // namespace merit
