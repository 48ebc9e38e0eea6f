#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <string_view>

struct merit_law;

namespace merit {

using Parameters = std::map<std::string, double, std::less<>>;

/// The content of a .py or .so file, as it was when the scenario was read.
struct LawFile {
  std::string path;
  std::string code;
  std::uint64_t digest = 0;  ///< of the code

  [[nodiscard]] bool is_python() const { return names_python(path); }
  static bool names_python(std::string_view name) {
    return name.ends_with(".py") || name.ends_with(".PY");
  }
};

/// A control law other than dac+L∂: a baseline, or a user's file.
struct LawChoice {
  std::string name;                     ///< a baseline's, or the file's without its folder
  std::shared_ptr<const LawFile> file;  ///< none for a baseline
  Parameters parameters;
  std::uint64_t seed = 1;
  /// A file has none until it is loaded, which runs its code.
  std::shared_ptr<const merit_law> entry;

  /// Whatever the parameters, and whatever a file is called.
  [[nodiscard]] bool has_code_of(const LawChoice& other) const {
    return file ? other.file && file->digest == other.file->digest
                : !other.file && name == other.name;
  }
};

}  // namespace merit
