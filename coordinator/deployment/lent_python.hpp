#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

namespace merit {

/// This host's Python, for containers whose image has none. With it a law finds the same packages
/// as in the simulator, and nothing is downloaded.
struct LentPython {
  std::vector<std::string> paths;  ///< to be mounted read-only, each under its own name
  std::map<std::string, std::string> environment;
};

/// Nothing that holds `private_folder` is lent. Throws if this host has no Python.
LentPython lend_python(const std::filesystem::path& private_folder);

}  // namespace merit
