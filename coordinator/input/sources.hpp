#pragma once

#include <string>
#include <vector>

#include "agent/config/text_file.hpp"
#include "agent/config/value.hpp"

namespace merit {

/// Finds the files that a scenario names: beside it on disk, or among the built-in examples.
class Sources {
 public:
  /// `name` is a path or a built-in example's name.
  Sources(const std::string& name, Notices& notices);

  [[nodiscard]] const Text& main() const { return main_; }
  /// A path given on the command line is relative to the working directory instead.
  [[nodiscard]] Text open(const Value& path) const;

 private:
  Notices& notices_;
  bool is_built_in_ = false;
  Text main_;
};

struct Example {
  std::string name;
  std::string title;
  std::vector<Text> files;  ///< the scenario first, then those that it names
};

std::vector<Example> built_in_examples();

}  // namespace merit
