#pragma once

#include <string>
#include <vector>

#include "agent/config/text_file.hpp"
#include "coordinator/input/file/input_file.hpp"

namespace merit {

struct OpenFile {
  InputFile file;
  ReadContext context;
};

/// Finds the files that a scenario names: beside it on disk or in its archive, or among the
/// built-in examples. Each gets an account.
class Sources {
 public:
  /// `name` is a path or a built-in example's name. `unit_keys` may choose it within a zip.
  Sources(const std::string& name, const Value& unit_keys, Notices& notices, Accounts& accounts);

  [[nodiscard]] const InputFile& main() const { return main_; }
  /// Hands over the bytes of the main file, to be read with these keys.
  OpenFile take_main(const Value& keys, std::string key_path);
  /// `keys` is a path, or a table with the path as `file`. A path given on the command line is
  /// relative to the working directory instead.
  [[nodiscard]] OpenFile open(const Value& keys, std::string key_path,
                              Value::Names likely_endings = {}) const;
  /// The path of a law's file, which must be a file of its own on this host.
  [[nodiscard]] std::string find_law(const Value& path) const;

 private:
  [[nodiscard]] InputFile find(const Value& path) const;

  Notices& notices_;
  Accounts& accounts_;
  Account& main_account_;
  bool is_built_in_ = false;
  InputFile main_;
};

struct Example {
  std::string name;
  std::string title;
  std::vector<Text> files;  ///< the scenario first, then those that it names
};

std::vector<Example> built_in_examples();

}  // namespace merit
