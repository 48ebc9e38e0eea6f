#include "coordinator/input/sources.hpp"

#include <filesystem>
#include <optional>

#include "agent/config/toml.hpp"
#include "coordinator/model/embedded.hpp"

namespace merit {
namespace {

std::optional<Text> built_in(const std::string& name) {
  const auto content = find_file(example_files(), name);
  return content ? std::optional(Text{name, std::string(*content)}) : std::nullopt;
}

}  // namespace

Sources::Sources(const std::string& name, Notices& notices) : notices_(notices) {
  std::error_code ignored;
  // An output folder may well be named after the example that filled it.
  const bool is_on_disk =
      std::filesystem::exists(name, ignored) && !std::filesystem::is_directory(name, ignored);
  if (auto example = built_in(name + ".toml"); example && !is_on_disk) {
    main_ = std::move(*example);
    is_built_in_ = true;
  } else if (!std::filesystem::exists(name, ignored) &&
             name.find_first_of("./") == std::string::npos) {
    throw InputError({name}, "no such file or built-in example; `merit examples` lists those");
  } else {
    main_ = read_text(name, notices);
  }
}

Text Sources::open(const Value& path) const {
  const bool is_in_file = path.place.file == main_.name;
  const std::filesystem::path folder =
      is_in_file ? std::filesystem::path(main_.name).parent_path() : "";
  const std::filesystem::path full = folder / path.text();
  std::error_code ignored;
  const bool exists = std::filesystem::exists(full, ignored);
  if (is_built_in_ && (is_in_file || !exists)) {
    if (auto file = built_in(path.text())) return std::move(*file);
  }
  if (!exists)
    path.fail("names " + in_quotes(path.text()) + ", but there is no file " + full.string());
  return read_text(full.string(), notices_);
}

std::vector<Example> built_in_examples() {
  std::vector<Example> examples;
  for (const EmbeddedFile& file : example_files()) {
    const std::filesystem::path path(file.name);
    if (path.extension() != ".toml") continue;
    const Text scenario{path.string(), std::string(file.content)};
    Example example{path.stem().string(), parse_toml(scenario).at("title").text(), {scenario}};
    for (const EmbeddedFile& other : example_files()) {
      if (file.content.find(toml_text(other.name)) == std::string_view::npos) continue;
      example.files.push_back({std::string(other.name), std::string(other.content)});
    }
    examples.push_back(std::move(example));
  }
  return examples;
}

}  // namespace merit
