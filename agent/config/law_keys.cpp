#include "agent/config/law_keys.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "agent/config/toml.hpp"
#include "agent/law/baselines/baselines.hpp"
#include "agent/model/unit_key.hpp"

namespace merit {
namespace {

constexpr std::size_t kMostParameters = 1000;

std::shared_ptr<const LawFile> read_law_file(const Value& name, const std::string& path,
                                             Notices& notices) {
  if (!is_utf8(name.text())) name.fail("must be a name in UTF-8");
  LawFile file{path};
  file.code = file.is_python() ? read_text(path, notices).content : read_bytes(path);
  file.digest = stable_hash(file.code);
  return std::make_shared<const LawFile>(std::move(file));
}

Parameters read_parameters(const Value& table, bool is_of_baseline) {
  if (table.kind != Value::Kind::table) table.fail("must be a table of numbers");
  if (table.children.size() > kMostParameters)
    table.fail(fmt::format("passes the limit of {} numbers", kMostParameters));
  Parameters parameters;
  for (const Value& one : table.children) {
    if (is_of_baseline && one.key != "step")
      one.fail("is no parameter of a baseline, which has only 'step'");
    if (one.key.find('\0') != std::string::npos) one.fail("may have no NUL in its name");
    parameters[one.key] = one.number(is_of_baseline ? Interval{1e-30, 1e30} : kAnyNumber);
  }
  return parameters;
}

[[noreturn]] void refuse_law(const Value& name) {
  const std::string& text = name.text();
  if (text.ends_with(".cpp") || text.ends_with(".cc") || text.ends_with(".c"))
    name.fail("names a source; build that with -shared -fPIC, and name the .so file");
  std::string names = "distributed, centralized";
  for (const Baseline& baseline : baselines()) names.append(", ").append(baseline.name);
  name.fail(fmt::format("must be one of {}, or a .py or .so file, not {}", names, in_quotes(text)));
}

}  // namespace

void read_law(const Value& table, const LawFinder& find, Algorithm& algorithm, Notices& notices) {
  const Value* name = table.find("law");
  const Value* parameters = table.find("parameters");
  if (name == nullptr || name->text() == "distributed" || name->text() == "centralized") {
    if (parameters != nullptr &&
        (parameters->kind != Value::Kind::table || !parameters->children.empty()))
      notices.push_back(parameters->place.say("dac+L∂ has gains, so 'parameters' is ignored"));
    return;
  }

  LawChoice law{.name = std::filesystem::path(name->text()).filename()};
  if (const Baseline* baseline = find_baseline(name->text())) {
    law.entry = {std::shared_ptr<void>(), baseline->entry()};
  } else if (LawFile::names_python(name->text()) || name->text().ends_with(".so")) {
    law.file = read_law_file(*name, find(*name), notices);
  } else {
    refuse_law(*name);
  }
  if (parameters != nullptr) law.parameters = read_parameters(*parameters, !law.file);
  if (algorithm.on_silence == OnSilence::hold) {
    name->fail(
        "cannot go with on_silence = \"hold\", which needs dac+L∂'s account of what each link "
        "carries");
  }
  for (const Value* key :
       {table.find("gains"), algorithm.hard_limits ? nullptr : table.find("limits")}) {
    if (key != nullptr)
      notices.push_back(
          key->place.say(fmt::format("'{}' is only for dac+L∂, so it is ignored", key->key)));
  }
  algorithm = under_law(algorithm, std::move(law));
}

Algorithm under_law(Algorithm algorithm, LawChoice law) {
  return {.tick_s = algorithm.tick_s,
          .silence_s = algorithm.silence_s,
          .on_silence = algorithm.on_silence,
          .law = std::make_shared<const LawChoice>(std::move(law)),
          .regulation = algorithm.regulation};
}

bool asks_for_law_of(const Algorithm& asked, const Algorithm& running) {
  if (!asked.law || !running.law) return !asked.law && !running.law;
  const Parameters& given = asked.law->parameters;
  const Parameters& all = running.law->parameters;
  return asked.law->has_code_of(*running.law) &&
         std::includes(all.begin(), all.end(), given.begin(), given.end());
}

std::string carried_path(const LawChoice& law) {
  return "law/" + law.name;
}

std::string law_toml(const LawChoice& law, const std::string& path) {
  std::string pairs;
  for (const auto& [name, value] : law.parameters) {
    const bool is_bare =
        !name.empty() &&
        name.find_first_not_of("abcdefghijklmnopqrstuvwxyz_0123456789") == std::string::npos;
    pairs += fmt::format("{}{} = {}", pairs.empty() ? "" : ", ", is_bare ? name : toml_text(name),
                         toml_number(value));
  }
  return "law = " + toml_text(law.file ? path : law.name) + "\n" +
         (pairs.empty() ? "" : "parameters = { " + pairs + " }\n");
}

}  // namespace merit
