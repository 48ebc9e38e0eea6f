#include "coordinator/input/scenario/sources.hpp"

#include <filesystem>
#include <optional>

#include "agent/config/toml.hpp"
#include "coordinator/model/embedded.hpp"

namespace merit {
namespace {

std::optional<InputFile> built_in(const std::string& name) {
  const auto content = find_file(example_files(), name);
  return content ? std::optional(InputFile{name, std::string(*content)}) : std::nullopt;
}

}  // namespace

Sources::Sources(const std::string& name, const Value& unit_keys, Notices& notices,
                 Accounts& accounts)
    : notices_(notices), accounts_(accounts), main_account_(accounts.emplace_back(Account{name})) {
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
    main_ = {name, read_bytes(name)};
  }
  const ReadContext context(is_zip(main_.bytes) ? unit_keys : no_keys(), "fleet.units",
                            main_account_, notices);
  main_ = unwrapped(std::move(main_), {".toml", "/generators.csv", "/gen.csv"}, context);
}

OpenFile Sources::take_main(const Value& keys, std::string key_path) {
  return {{main_.name, std::move(main_.bytes), main_.archive, main_.is_xlsx},
          {keys, std::move(key_path), main_account_, notices_}};
}

InputFile Sources::find(const Value& path) const {
  const bool is_in_file = path.place.file == main_.name;
  std::filesystem::path folder = is_in_file ? std::filesystem::path(main_.name).parent_path() : "";
  if (is_in_file && main_.archive) {
    const std::filesystem::path archive = main_.archive->name();
    const std::string member =
        (folder.lexically_relative(archive) / path.text()).lexically_normal();
    if (main_.archive->has(member))
      return {archive / member, main_.archive->unpack(member), main_.archive};
    folder = archive.parent_path();
  }
  const std::filesystem::path full = folder / path.text();
  std::error_code ignored;
  const bool exists = std::filesystem::exists(full, ignored);
  if (is_built_in_ && (is_in_file || !exists)) {
    if (auto file = built_in(path.text())) return std::move(*file);
  }
  if (!exists)
    path.fail("names " + in_quotes(path.text()) + ", but there is no file " + full.string());
  return {full, read_bytes(full)};
}

OpenFile Sources::open(const Value& keys, std::string key_path, Value::Names likely_endings) const {
  const bool is_table = keys.kind == Value::Kind::table;
  const Value& path = is_table ? keys.at("file") : keys;
  const ReadContext context(is_table ? keys : no_keys(), std::move(key_path),
                            accounts_.emplace_back(Account{path.text()}), notices_);
  return {unwrapped(find(path), likely_endings, context), context};
}

std::string Sources::find_law(const Value& path) const {
  const bool is_in_file = path.place.file == main_.name;
  if (is_in_file && main_.archive)
    path.fail("names code, which is never run from an archive; unpack that first");
  const auto full =
      (is_in_file ? std::filesystem::path(main_.name).parent_path() : "") / path.text();
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(full, ignored))
    path.fail("names " + in_quotes(path.text()) + ", but there is no file " + full.string());
  return full;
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
