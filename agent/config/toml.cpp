#include "agent/config/toml.hpp"

#include <fmt/core.h>
#include <toml++/toml.h>

#include <algorithm>
#include <charconv>
#include <sstream>
#include <utility>

namespace merit {
namespace {

constexpr std::size_t kMostNesting = 16;

Value convert(const toml::node& node, std::string key, const std::string& file, std::size_t depth) {
  Value value;
  value.key = std::move(key);
  value.place = {file, depth > 0 ? node.source().begin.line : 0};
  if (depth > kMostNesting) value.fail(fmt::format("is nested more than {} deep", kMostNesting));
  if (const auto* table = node.as_table()) {
    for (const auto& [name, child] : *table) {
      value.children.push_back(convert(child, std::string(name.str()), file, depth + 1));
    }
  } else if (const auto* list = node.as_array()) {
    value.kind = Value::Kind::list;
    value.children.reserve(list->size());
    for (const auto& item : *list)
      value.children.push_back(convert(item, value.key, file, depth + 1));
  } else if (const auto* whole = node.as_integer()) {
    value.kind = Value::Kind::number;
    value.numeric = static_cast<double>(whole->get());
    value.spelling = std::to_string(whole->get());
  } else if (const auto* real = node.as_floating_point()) {
    value.kind = Value::Kind::number;
    value.numeric = real->get();
  } else if (const auto* flag = node.as_boolean()) {
    value.kind = Value::Kind::boolean;
    value.numeric = flag->get() ? 1 : 0;
  } else {
    value.kind = Value::Kind::text;
    std::ostringstream spelling;
    if (const auto* text = node.as_string()) spelling << text->get();
    if (const auto* date = node.as_date()) spelling << date->get();
    if (const auto* time = node.as_time()) spelling << time->get();
    if (const auto* moment = node.as_date_time()) spelling << moment->get();
    value.spelling = spelling.str();
  }
  return value;
}

/// toml++ bounds the nesting of values but not of dotted keys, and recurses over both.
void refuse_deep_keys(const Text& text) {
  constexpr std::size_t kMostDots = 256;
  std::size_t line = 1;
  std::size_t dots = 0;
  bool in_string = false;
  for (const char letter : text.content) {
    if (letter == '"') in_string = !in_string;
    if (letter == '\n') {
      ++line;
      in_string = false;
    }
    if (letter == '\n' || (!in_string && (letter == ',' || letter == '='))) dots = 0;
    if (letter == '.' && ++dots > kMostDots) {
      throw InputError({text.name, line},
                       fmt::format("a key is nested more than {} deep", kMostNesting));
    }
  }
}

void move_to(Value& value, const Place& place) {
  value.place = place;
  for (Value& child : value.children) move_to(child, place);
}

/// The items of a list go by the list's key.
void set_key(Value& value, const std::string& key) {
  value.key = key;
  if (value.kind != Value::Kind::list) return;
  for (Value& item : value.children) set_key(item, key);
}

Value& child_for(Value& parent, const std::string& key, const Place& place) {
  if (parent.kind == Value::Kind::list) {
    std::size_t item = 0;
    std::from_chars(key.data(), key.data() + key.size(), item);
    if (item < 1 || item > parent.children.size()) {
      throw InputError(place, fmt::format("{} has items 1 to {}, not {}", in_quotes(parent.key),
                                          parent.children.size(), in_quotes(key)));
    }
    return parent.children[item - 1];
  }
  if (parent.kind != Value::Kind::table) parent = Value{.key = parent.key, .place = place};
  for (Value& child : parent.children) {
    if (child.key == key) return child;
  }
  return parent.children.emplace_back(Value{.key = key, .place = place});
}

}  // namespace

Value parse_toml(const Text& text) {
  refuse_deep_keys(text);
  try {
    return convert(toml::parse(text.content), "", text.name, 0);
  } catch (const toml::parse_error& error) {
    throw InputError({text.name, error.source().begin.line}, error.description());
  }
}

void assign(Value& root, std::string_view assignment, std::string_view option) {
  const Place place{std::string(option)};
  const std::size_t equals = assignment.find('=');
  if (equals == std::string_view::npos || equals == 0) {
    throw InputError(place, in_quotes(assignment) + " must be KEY=VALUE, as in network.loss=0.2");
  }
  const std::string spelling(trimmed(assignment.substr(equals + 1)));
  Value value{.kind = Value::Kind::text, .spelling = spelling};
  try {
    value = parse_toml({place.file, "value = " + spelling}).at("value");
  } catch (const InputError&) {
    if (spelling.starts_with('{') || spelling.starts_with('[')) throw;
  }
  move_to(value, place);

  Value* target = &root;
  std::istringstream keys{std::string(trimmed(assignment.substr(0, equals)))};
  std::size_t depth = 0;
  for (std::string key; std::getline(keys, key, '.');) {
    if (++depth > kMostNesting) throw InputError(place, "the key is nested too deep");
    target = &child_for(*target, key, place);
  }
  if (target == &root) throw InputError(place, "the key is empty");
  set_key(value, target->key);
  *target = std::move(value);
}

std::string toml_text(std::string_view text) {
  std::string result = "\"";
  for (const char letter : text) {
    const auto code = static_cast<unsigned char>(letter);
    if (letter == '"' || letter == '\\') result += '\\';
    result += code < 0x20 || code == 0x7F ? fmt::format("\\u{:04x}", code) : std::string(1, letter);
  }
  return result + '"';
}

std::string toml_number(double number) {
  // TOML reads "-0" as a whole number, which has no sign.
  return fmt::format("{}", number == 0 ? 0 : number);
}

std::string toml_numbers(const std::vector<double>& numbers) {
  std::string list;
  for (const double number : numbers) list += (list.empty() ? "" : ", ") + toml_number(number);
  return "[" + list + "]";
}

}  // namespace merit
